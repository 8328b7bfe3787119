"""Checks what an explanation says by its key phrases and numbers, whatever else the wording is."""

import re

import numpy as np

_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"


def has_phrase(sentence, phrase):
    """Return True if the phrase is there, with nearly its numbers. "…" stands for any words."""
    pattern = f"({_NUMBER})".join(re.escape(words) for words in re.split(_NUMBER, phrase))
    pattern = pattern.replace(re.escape(" … "), r"(?: | .*? )")
    # A phrase must not begin inside a word or a number, nor leave out a minus sign.
    found = re.search(rf"(?<![\w.−]){pattern}(?!\w)", sentence)
    if not found:
        return False
    stated = [float(number.replace(",", "")) for number in found.groups()]
    expected = [float(number) for number in re.findall(_NUMBER, phrase)]
    return np.allclose(stated, expected, rtol=0.01, atol=0.11)


def assert_says(explanation, *phrases):
    """Check that there is one sentence for each phrase, in that order, and no other."""
    sentences = explanation.split(". ")
    assert len(sentences) == len(phrases), explanation
    for sentence, phrase in zip(sentences, phrases, strict=True):
        assert has_phrase(sentence, phrase), f"{phrase!r} is not in {sentence!r}"
