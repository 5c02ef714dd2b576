"""Observed lifetimes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LifeData:
    """Rows of lifetimes, as columns. A row stands for `count` units that failed, or were still running, at `time`."""

    time: tuple[float, ...]
    failed: tuple[bool, ...]
    count: tuple[int, ...]
    stress: tuple[float, ...] | None = None  # None: all at the use stress
    site: tuple[int, ...] | None = None  # numbered from 0 with no gaps; None: all from one site
