"""Step 3: a curve's slow and fast change, each over its own noise."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from .curves import NOISE_FLOOR
from .field import Floats

LEAST_FRAMES_FOR_RATIOS = 6
SLOW_TERMS = 5
FITTED_TERMS = 10  # Those beyond the slow ones count neither as slow change nor as its noise.
GAP = 5.0  # Over the median step in time.
PIECE = 8  # Frames.
MOST_DF = 100.0


@dataclass(frozen=True)
class Ratio:
    """A variance over the source's own noise variance. Under white noise it is F(df1, df2)."""

    value: float
    df1: float
    df2: float
    noise: float
    terms: int  # The components in the numerator.
    frames: int
    allowance: float = 0.0  # A further variance that is in the denominator too.

    def allowing(self, variance: float) -> Self:
        """The ratio to the noise and a further variance together."""
        before = self.noise + self.allowance
        return replace(
            self, value=self.value * before / (before + variance), allowance=self.allowance + variance
        )


def slow_components(times: Floats, values: Floats, weights: Floats, terms: int) -> Floats:
    """The orthonormal components of a weighted fit of cosines, on a clock that shortens gaps."""
    count = len(times)
    clock = np.arange(count, dtype=float)
    if times[-1] > times[0]:
        clock = (clock + (count - 1) * (times - times[0]) / (times[-1] - times[0])) / 2
    cosines = np.cos(np.pi * np.outer(clock + 0.5, np.arange(terms + 1)) / count)
    orthonormal = np.linalg.qr(cosines * np.sqrt(weights)[:, None]).Q
    return np.asarray((values * np.sqrt(weights)) @ orthonormal[:, 1:])


@cache
def fastest_cosines(count: int) -> Floats:
    """The faster half of the orthonormal cosine basis (DCT-II) of so many frames."""
    orders = np.arange(count - count // 2, count)
    phases = np.pi * np.outer(orders, np.arange(count) + 0.5) / count
    return np.asarray(np.sqrt(2 / count) * np.cos(phases))


def noise_components(times: Floats, values: Floats) -> Floats:
    """The faster half of the cosine components of each short piece that holds no gap."""
    steps = np.diff(times)
    positive = np.sort(steps[steps > 0])
    longest = GAP * positive[(len(positive) - 1) // 2] if len(positive) else np.inf
    components = []
    for run in np.split(values, np.flatnonzero(steps > longest) + 1):
        for start in range(0, len(run), PIECE):
            piece = run[start : start + PIECE]
            components.append(fastest_cosines(len(piece)) @ piece)
    return np.concatenate(components)


def slow_and_fast(times: Floats, values: Floats, weights: Floats) -> list[Ratio]:
    """The slow and the fast ratio, or neither if the curve is too short."""
    count = len(values)
    if count < LEAST_FRAMES_FOR_RATIOS:
        return []
    values = values - weights @ values / weights.sum()
    total = weights @ values**2
    fitted = slow_components(times, values, weights, min(FITTED_TERMS, count // 4)) ** 2
    squares = noise_components(times, values * np.sqrt(weights)) ** 2
    slow_df = min(SLOW_TERMS, len(fitted))
    rest_df, fast_df = count - 1 - len(fitted), count - 1 - slow_df - len(squares)
    slow = fitted[:slow_df].mean() + NOISE_FLOOR
    rest = max(total - fitted.sum(), 0) / rest_df + NOISE_FLOOR
    fast = max(total - fitted[:slow_df].sum() - squares.sum(), 0) / fast_df + NOISE_FLOOR
    noise = squares.mean() + NOISE_FLOOR
    # Noise that comes in bursts has a kurtosis above 3, and fewer degrees of freedom.
    evenness = 2 / max(np.mean(squares**2) / noise**2 - 1, 2)

    def effective(df: int) -> float:
        return float(np.clip(evenness * df, 1, MOST_DF))

    return [
        Ratio(slow / rest, slow_df, effective(rest_df), rest, slow_df, count),
        Ratio(fast / noise, effective(fast_df), effective(len(squares)), noise, fast_df, count),
    ]
