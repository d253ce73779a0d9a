"""Step 2: the trend that the stars share, as their first principal component."""

from dataclasses import dataclass

import numpy as np

from .curves import LEAST_FRAMES, clip, step_noise
from .ensemble import Ensemble
from .field import Floats

LEAST_STARS = 4
MOST_STARS = 20
ITERATIONS = 8  # Of the power method.
LIMIT = 5.0  # Over the stars' typical coefficient.
MOST_SPREAD = 3.0  # The most that that may be, over their median absolute deviation.


@dataclass(frozen=True)
class Component:
    """A shape of length 1, and the stars' typical coefficient a."""

    shape: Floats
    size: float


def scaled_rows(curves: Floats, weights: Floats) -> Floats:
    """The stars' curves about their own weighted mean, each times the root of its weight."""
    return np.asarray((curves - weights / weights.sum() @ curves) * np.sqrt(weights)[:, None])


def chance_size(rows: Floats) -> float:
    """The size of the trend that white noise alone would give: Marchenko and Pastur's edge."""
    stars, frames = rows.shape
    noise = (np.diff(rows) ** 2).sum() / 2 / (stars - 1)
    return float(np.sqrt(noise / stars) * (1 + np.sqrt((stars - 1) / (frames - 1))))


def first_component(rows: Floats) -> Component:
    shape = rows[np.argmax((rows**2).sum(axis=1))]
    for _ in range(ITERATIONS):
        shape = (rows @ shape) @ rows
        shape /= np.linalg.norm(shape) or 1.0
    # A component has no sign of its own, but the bends of a response do. So its extreme is made positive.
    shape *= np.sign(shape[np.argmax(np.abs(shape))])
    coefficients = rows @ shape
    deviation = np.median(np.abs(coefficients - np.median(coefficients)))
    return Component(shape, float(min(np.sqrt(np.mean(coefficients**2)), MOST_SPREAD * deviation)))


class Trend:
    """The clipped curves of the stars of greatest weight, from which any source's trend follows."""

    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        is_usable = ensemble.is_star & (np.isfinite(ensemble.curves).sum(axis=1) >= LEAST_FRAMES)
        by_weight = np.argsort(-ensemble.weights, kind="stable")
        self.stars = by_weight[is_usable[by_weight]][:MOST_STARS]
        self.weights = ensemble.weights[self.stars]
        self.curves = np.zeros_like(ensemble.curves[self.stars])
        for row, star in enumerate(self.stars):
            # The factor sets the star against all the stars, itself included.
            factor = 1 - ensemble.weights[star] / ensemble.weights.sum()
            clipped = clip(ensemble.curve(star), ensemble.roundings[star])
            self.curves[row, ensemble.frames(star)] = factor * clipped.values
        self.is_shared = False
        if len(self.stars) >= LEAST_STARS:
            rows = scaled_rows(self.curves, self.weights)
            self.is_shared = first_component(rows).size > chance_size(rows)

    def of_others(self, source: int) -> Component:
        others = self.stars != source
        return first_component(scaled_rows(self.curves[others], self.weights[others]))

    def movement(self, source: int) -> Floats:
        """The other stars' trend in each frame, in magnitudes, as the typical one has it."""
        if len(self.stars) < 2:
            return np.zeros(self.curves.shape[1])
        trend = self.of_others(source)
        return np.asarray(trend.size * trend.shape / np.sqrt(self.weights.mean()))

    def removed_from(self, source: int, values: Floats) -> Floats:
        """A source's clipped curve less its projection on the trend of the others."""
        if not self.is_shared:
            return values
        trend = self.of_others(source)
        shape = trend.shape[self.ensemble.frames(source)]
        shape = shape - shape.mean()
        limit = LIMIT * trend.size * np.sqrt(step_noise(values) ** 2 + self.ensemble.typical_noise)
        return np.asarray(values - np.clip(values @ shape / (shape @ shape or 1.0), -limit, limit) * shape)
