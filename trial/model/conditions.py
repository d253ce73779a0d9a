"""Step 7: the shapes that the conditions can give to a curve, and their plausible sizes."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from itertools import groupby

import numpy as np

from .field import Cause, Floats

LOGARITHMIC = (Cause.EXPOSURE, Cause.SEEING, Cause.SATURATION)
RAW_COUNTS = 1.2  # Magnitudes for each factor of e in the exposure time, with a margin.
JUMP_IN_STEPS = 15.0  # Over the median step in position.
MOST_LABELS = 100
MOST_FILTERS = 5
LEAST_TURNS = 3  # For each filter.
FILTERS_SHARE = 0.98  # The least share of a curve's variance that a cycle of filters must explain.
REGULAR_SHARE = 0.75  # The least share of its turns that are of one length.


@dataclass(frozen=True)
class Plausible:
    """The most that a condition plausibly gives, in magnitudes."""

    for_each_unit: float = np.inf
    in_all: float = np.inf


STEP = Plausible(in_all=0.1)
OFFSET = Plausible(in_all=0.4)
JUMP = Plausible(for_each_unit=0.002, in_all=0.1)
DRIFT = Plausible(for_each_unit=0.002, in_all=0.04)
COLOUR_EXTINCTION = Plausible(for_each_unit=0.04)
EXTINCTION = Plausible(for_each_unit=0.4)
SEEING = Plausible(for_each_unit=0.5, in_all=0.2)
CLOUD = Plausible(for_each_unit=0.3, in_all=0.08)
SKY = Plausible(in_all=0.05)
BEYOND_SATURATION = Plausible(for_each_unit=1.1, in_all=0.3)
OTHER_STARS = Plausible(for_each_unit=30)
NOTHING = Plausible(for_each_unit=0, in_all=0)
ANYTHING = Plausible()


class Kind(Enum):
    """How a source follows a condition: by a step, in proportion, or in a way that is roughly known."""

    STEP = auto()
    STRAIGHT = auto()
    ROUGH = auto()


@dataclass(frozen=True)
class Term:
    """A shape with a value for each frame of a curve, and the least and greatest multiple of it."""

    cause: Cause
    kind: Kind
    shape: Floats
    low: float
    high: float


def plausible_terms(cause: Cause, kind: Kind, plausible: Plausible, *shapes: Floats) -> list[Term]:
    """A term for each shape that is not flat. Saturation only makes a source fainter."""
    terms = []
    for shape in shapes:
        if np.ptp(shape) > 0:
            most = min(plausible.for_each_unit, plausible.in_all / np.ptp(shape))
            terms.append(Term(cause, kind, shape, 0 if cause == Cause.SATURATION else -most, most))
    return terms


def filled(values: Floats) -> Floats:
    """Each missing value replaced by the last one before it, or else by the first."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.zeros_like(values)
    last = np.searchsorted(known, np.arange(len(values)), side="right") - 1
    return np.asarray(values[known[np.maximum(last, 0)]])


def indicators(values: Floats) -> list[Floats]:
    """For each label but the commonest, 1 in its frames and 0 in the others."""
    labels, counts = np.unique(values, return_counts=True)
    by_count = labels[np.argsort(-counts, kind="stable")]
    return [(values == label).astype(float) for label in by_count[1:MOST_LABELS]]


def jumps(positions: Floats) -> Floats:
    """The sum of the jumps up to each frame."""
    steps = np.diff(positions)
    is_jump = np.abs(steps) > JUMP_IN_STEPS * np.median(np.abs(steps))
    return np.concatenate([[0], np.cumsum(steps * is_jump)])


def filter_levels(curve: Floats) -> Floats:
    """The levels of a curve that goes round a few flat ones in regular turns. Otherwise zeros."""
    ascending = np.sort(curve)
    starts = ascending[1:][np.diff(ascending) >= np.ptp(curve) / (2 * MOST_FILTERS)]
    filters, count = np.searchsorted(starts, curve, side="right"), len(starts) + 1
    levels = np.array([curve[filters == each].mean() for each in filters])
    turns = np.array([len(list(frames)) for _, frames in groupby(filters)])
    is_cycle = (
        count <= MOST_FILTERS
        and len(turns) >= LEAST_TURNS * count
        and np.mean(turns == np.median(turns)) >= REGULAR_SHARE
        and levels.var() > FILTERS_SHARE * curve.var()
    )
    return levels if is_cycle else np.zeros_like(curve)


def terms_of(cause: Cause, values: Floats, has_stars: bool) -> list[Term]:
    """The terms of one cause, from its values in a curve's frames. Those of filters are the curve."""
    with np.errstate(divide="ignore", invalid="ignore"):
        values = filled(np.log(values) if cause in LOGARITHMIC else values)
    terms = partial(plausible_terms, cause)
    match cause:
        case Cause.FLIP:
            return terms(Kind.STEP, STEP, *indicators(values))
        case Cause.INSTRUMENT:
            return terms(Kind.STEP, OFFSET, *indicators(values))
        case Cause.EXPOSURE:
            steps = terms(Kind.STEP, STEP, values)
            return steps if has_stars else [replace(step, low=min(step.low, -RAW_COUNTS)) for step in steps]
        case Cause.FILTERS:
            return terms(Kind.STEP, ANYTHING, filter_levels(values))
        case Cause.AIRMASS if has_stars:
            return terms(Kind.STRAIGHT, COLOUR_EXTINCTION, values)
        case Cause.AIRMASS:
            least = -COLOUR_EXTINCTION.for_each_unit
            return [replace(raw, low=least) for raw in terms(Kind.STRAIGHT, EXTINCTION, values)]
        case Cause.POSITION:
            return terms(Kind.STEP, JUMP, jumps(values)) + terms(Kind.STRAIGHT, DRIFT, values)
        case Cause.SEEING:
            return terms(Kind.ROUGH, SEEING, values)
        case Cause.TRANSPARENCY:
            return terms(Kind.ROUGH, CLOUD, values)
        case Cause.SKY:
            # Its unit is unknown, so its largest size is taken as one.
            return terms(Kind.ROUGH, SKY, values / (np.abs(values).max() or 1))
        case Cause.SATURATION:
            return terms(Kind.ROUGH, NOTHING, values)
        case Cause.STARS:
            return terms(Kind.ROUGH, OTHER_STARS, values)
