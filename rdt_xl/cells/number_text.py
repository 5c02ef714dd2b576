"""What a piece of text can mean as a number, with a decimal point and with a decimal comma."""

import re
from typing import NamedTuple

_LONGEST = 400  # a double written out in full is shorter
_TIDY = str.maketrans(
    {
        **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " "),
        **dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"),
        **dict.fromkeys("−‐‑‒–", "-"),
        **dict.fromkeys("’ʼ", "'"),
        # Full-width forms only: Unicode's own folding would also turn 10² into 102.
        **{chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)},
    }
)
_PARTS = re.compile(r"'?([-+]?) ?([0-9.,][0-9.,' ]*?)(?:[eE]([-+]?[0-9]{1,4}))? *(%?)")


def _digits(decimal: str, separator: str) -> re.Pattern[str]:
    groups = rf"[1-9][0-9]{{0,2}}(?P<gap>[{separator}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if separator == "," else ""
    return re.compile(rf"(?=.*[0-9])(?P<whole>[0-9]*|{groups}{lakhs})(?:[{decimal}](?P<fraction>[0-9]*))?")


_WITH_POINT, _WITH_COMMA = _digits(".", ","), _digits(",", ".")


class Meanings(NamedTuple):
    """The number if the decimal mark is a point, and if it is a comma. None where the text cannot be read so."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        """True just for the likes of 1,234 and 1.234."""
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def proves(self) -> str | None:
        """The decimal mark, if only one makes sense of the text."""
        if (self.point is None) == (self.comma is None):
            return None
        return "." if self.comma is None else ","

    @property
    def either(self) -> float | None:
        return self.comma if self.point is None else self.point

    def under(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma


def tidy(text: str) -> str:
    return text.translate(_TIDY).strip()


def meanings(text: str) -> Meanings:
    if text.isascii() and text.isdigit() and len(text) <= _LONGEST:
        return Meanings(float(text), float(text))
    text = tidy(text)
    parts = _PARTS.fullmatch(text) if len(text) <= _LONGEST else None
    if parts is None:
        return Meanings(None, None)
    sign, digits, exponent, percent = parts.groups()
    # Moving the exponent, rather than dividing, makes 96.1% the very same double as 0.961.
    power = int(exponent or 0) - (2 if percent else 0)

    def value(pattern: re.Pattern[str]) -> float | None:
        found = pattern.fullmatch(digits)
        if found is None or (found["gap"] in (".", ",") and (exponent or percent)):
            return None
        return float(f"{sign}0{re.sub('[^0-9]', '', found['whole'])}.{found['fraction'] or 0}e{power}")

    return Meanings(value(_WITH_POINT), value(_WITH_COMMA))
