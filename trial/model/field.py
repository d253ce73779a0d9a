"""The measurements that go in. Tables have a row for each source and a column for each frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Cause(IntEnum):
    """A reason for a change other than the source itself. Of two that fit alike, the first is used."""

    FLIP = auto()
    EXPOSURE = auto()
    INSTRUMENT = auto()
    FILTERS = auto()
    AIRMASS = auto()
    SEEING = auto()
    POSITION = auto()
    SKY = auto()
    SATURATION = auto()
    TRANSPARENCY = auto()
    STARS = auto()


@dataclass(frozen=True)
class Condition:
    """The value of one cause in each frame. NaN is a missing value."""

    cause: Cause
    values: Floats


@dataclass(frozen=True)
class Field:
    """Sources on one set of frames. Times are in seconds and in order. NaN is a missing magnitude."""

    times: Floats
    mags: Floats
    errors: Floats | None
    conditions: Sequence[Condition] = ()
    # By the source's row: what was measured of it alone, such as its position.
    source_conditions: Mapping[int, Sequence[Condition]] = field(default_factory=dict)
