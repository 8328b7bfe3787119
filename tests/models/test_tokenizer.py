import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from viewer.models.context import BadModel
from viewer.models.tokenizer import Tokens


def numbers(text):
    return Tokens(text.encode(), 1).parse_floats(slice(None)).tolist()


@given(
    st.lists(st.floats(-1e30, 1e30).filter(lambda x: x == 0 or abs(x) > 1e-200)),
    st.sampled_from(["{!r}", "{:f}", "{:+.3E}", "{:.12f}", "{:.30f}", "{:g}", "{:.0f}."]),
)
def test_numbers_agree_with_python(values, form):
    texts = [form.format(value) for value in values]
    assert numbers(" ".join(texts)) == pytest.approx(list(map(float, texts)), rel=1e-15, abs=0)


@given(st.lists(st.integers(-(2**53), 2**53)))
def test_integers_are_exact(values):
    tokens = Tokens(" ".join(map(str, values)).encode(), 1)
    assert tokens.parse_integers(tokens.starts, tokens.ends).tolist() == values


def test_spellings_from_other_programs():
    assert numbers(".5 -.5 1,5 1.5, 1.5D+2 2#note 1e+002") == [0.5, -0.5, 1.5, 1.5, 150, 2, 100]
    assert not np.isfinite(numbers("nan -NaN 1.#QNAN0 -1.#IND00 -nan(ind) inf 1.#INF")).any()


@pytest.mark.parametrize(
    "word", ["-", ".", "e5", "1e", "1.2.3", "1-2", "1e+", "12a", "é", "1:", "1/"]
)
def test_a_bad_number_is_reported_with_its_line(word):
    with pytest.raises(BadModel) as raised:
        numbers(f"1 2\n3 {word} 4")
    assert str(raised.value) == f"line 2: '{word}' is not a number"
