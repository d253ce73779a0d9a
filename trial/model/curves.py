"""The robust statistics of one curve, and its clipping."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .field import Flags, Floats

LEAST_FRAMES = 4
NOISE_FLOOR = 1e-12  # A variance, in square magnitudes.
OUTLIER = 4.5  # In standard deviations of the noise.
CLIPPED = 2.7  # Where an outlier is moved to, in the same unit.
ALONE = 3.0  # Over the outer steps of the five frames around an outlier.
SD_PER_MAD = 1.4826  # Of normal noise.
SD_PER_MEDIAN_STEP = 1.0484  # Of white normal noise: 1 / (0.6745 sqrt 2).


@dataclass(frozen=True)
class Clipped:
    """A clipped curve about its mean, what clipping took from each frame, and the lone outliers."""

    values: Floats
    removed: Floats
    is_alone: Flags


def finite_median(values: Floats) -> float:
    """The median of the finite values, or NaN if there are none."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else np.nan


def row_medians(table: Floats) -> Floats:
    return np.array([finite_median(row) for row in table])


def upper_tenth(values: Floats, otherwise: float) -> float:
    """The finite value that a tenth of them exceed, and at least one. That needs two values."""
    descending = np.sort(values[np.isfinite(values)])[::-1]
    return float(descending[max(len(descending) // 10, 1)]) if len(descending) >= 2 else otherwise


def rounding(mags: Floats) -> float:
    """Half of the last digit, if the magnitudes have three decimals or fewer. Otherwise 0."""
    for digit in (0.1, 0.01, 0.001):
        if mags.any() and not (np.abs(mags / digit - np.round(mags / digit)) > 1e-6).any():
            return digit / 2
    return 0.0


def scatter(departures: Floats, least: float) -> float:
    """The standard deviation from the median departure, or `least` if that is more."""
    return float(max(SD_PER_MAD * np.median(np.abs(departures)), least, np.sqrt(NOISE_FLOOR)))


def step_noise(values: Floats) -> float:
    """The noise's standard deviation from the median step. If that is 0, the mean step stands in."""
    steps = np.abs(np.diff(values))
    return float(SD_PER_MEDIAN_STEP * (np.median(steps) or steps.mean()))


def clip(values: Floats, least_noise: float) -> Clipped:
    """Moves each outlier towards the running median of five. The curve is mirrored at its ends."""
    windows = sliding_window_view(np.pad(values, 2, mode="reflect"), 5)
    distances, noise = values - np.median(windows, axis=1), max(step_noise(values), least_noise)
    is_outlier = np.abs(distances) > OUTLIER * noise
    removed = np.where(is_outlier, distances - np.sign(distances) * CLIPPED * noise, 0)
    # Beyond the ends, the curve has neither steps nor outliers.
    steps, sides = np.pad(np.abs(np.diff(values)), 2), np.pad(np.sign(removed), 1)
    outer_steps = np.maximum(steps[:-3], steps[3:])
    has_like_neighbour = (sides[1:-1] == sides[:-2]) | (sides[1:-1] == sides[2:])
    is_alone = is_outlier & (np.abs(distances) > ALONE * outer_steps) & ~has_like_neighbour
    kept = values - removed
    return Clipped(kept - kept.mean(), removed, is_alone)
