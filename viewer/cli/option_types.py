"""The kinds of value that options take: each reads a word, or says what it should have been."""

import argparse
import re


def size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9})[xX×](\d{1,9})", text.strip())):
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 1280x720")
    return int(match[1]), int(match[2])


def positive(text: str) -> float:
    if not re.fullmatch(r"\d*\.?\d+\.?", text) or not 0.001 <= float(text.rstrip(".")) <= 1e6:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive number")
    return float(text.rstrip("."))


def three_angles(text: str) -> tuple[float, ...]:
    numbers = re.split(r"[,\s]+", text.strip())
    if len(numbers) != 3 or not all(re.fullmatch(r"[-+]?\d*\.?\d{1,12}", n) for n in numbers):
        raise argparse.ArgumentTypeError(f"'{text}' is not three angles such as 90,0,180")
    return tuple(map(float, numbers))


def seconds(text: str) -> float:
    if not re.fullmatch(r"[-+]?\d{0,12}\.?\d+", text.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of seconds")
    return float(text)


def yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "no"):
        raise argparse.ArgumentTypeError(f"'{text}' is neither yes nor no")
    return text.lower() == "yes"
