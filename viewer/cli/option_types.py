"""Converters for argparse's `type=`. Each parses one word, or says what it should have been."""

import argparse
import re

_MIN_POSITIVE = 0.001
_MAX_POSITIVE = 1e6


def size(text: str) -> tuple[int, int]:
    """Return the width and height in text such as "1280x720"."""
    if not (match := re.fullmatch(r"(\d{1,9})[xX×](\d{1,9})", text.strip())):
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 1280x720")
    return int(match[1]), int(match[2])


def positive(text: str) -> float:
    """Return a plain decimal number from 0.001 to a million."""
    if re.fullmatch(r"\d*\.?\d+\.?", text):
        number = float(text.rstrip("."))
        if _MIN_POSITIVE <= number <= _MAX_POSITIVE:
            return number
    raise argparse.ArgumentTypeError(f"'{text}' is not a positive number")


def three_angles(text: str) -> tuple[float, ...]:
    """Return three numbers that are separated by commas or spaces."""
    words = re.split(r"[,\s]+", text.strip())
    if len(words) != 3 or not all(re.fullmatch(r"[-+]?\d*\.?\d{1,12}", word) for word in words):
        raise argparse.ArgumentTypeError(f"'{text}' is not three angles such as 90,0,180")
    return tuple(float(word) for word in words)


def seconds(text: str) -> float:
    """Return a plain decimal number, which may be negative."""
    if not re.fullmatch(r"[-+]?\d{0,12}\.?\d+", text.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of seconds")
    return float(text)


def yes_or_no(text: str) -> bool:
    """Return True for "yes" and False for "no", in any letter case."""
    if text.lower() not in ("yes", "no"):
        raise argparse.ArgumentTypeError(f"'{text}' is neither yes nor no")
    return text.lower() == "yes"
