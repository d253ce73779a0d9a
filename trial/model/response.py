"""Step 7, continued: the responses that a curve's jitter shows, and their fit to the curve."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .conditions import Kind, Term
from .field import Cause, Floats

PROOF = 2.6  # The standard errors at which the jitter shows a response.
EXCLUSION = 3.0  # Those at which it rules one out.
SLOW_RESPONSE = 3.0  # The factor by which the whole curve's slope may differ from the jitter's.
MOST_RESPONSE = 3.0  # Magnitudes for each unit of a condition.
OVERLAP = 1.94  # The neighbouring jitters that count as one.
MOST_JITTER = 4.0  # Over the median jitter.
STEPS_PER_TERM = 5  # Of the fit.
ABOUT_AS_MUCH = 0.9  # Of the best step's gain.
NEGLIGIBLE_GAIN = 1e-4  # Of the sum of squares that is left.


@dataclass(frozen=True)
class Slope:
    """The regression of one jitter on another. All is NaN if the second is zero."""

    value: float
    error: float
    variance_ratio: float


@dataclass(frozen=True)
class Response:
    """The conditions' share of a curve, and the part of it that is only roughly known."""

    values: Floats
    rough: Floats


def regression(y: Floats, x: Floats) -> Slope:
    if not x.any():
        return Slope(np.nan, np.nan, np.nan)
    value, df = float(y @ x / (x @ x)), len(y) / OVERLAP - 1
    error = np.sqrt(np.sum((y - value * x) ** 2) / df / (x @ x))
    # The factor widens the error about as Student's t does where the frames are few.
    return Slope(value, error * np.exp(3 / df), float(y @ y / (x @ x)))


def winsorized(jitter: Floats) -> Floats:
    most = MOST_JITTER * np.median(np.abs(jitter))
    return np.asarray(np.clip(jitter, -most, most))


def often_changes_sign(jitter: Floats) -> bool:
    """Real jitter does. That of a smooth condition is only curvature, which a signal has too."""
    return bool(np.sum(jitter[1:] * jitter[:-1] < 0) > len(jitter) / 3)


def bends(shape: Floats) -> list[Floats]:
    """A shape's parts below its lower quartile, above its median and above its upper quartile."""
    lower, middle, upper = np.sort(shape)[np.arange(1, 4) * len(shape) // 4]
    return [np.minimum(shape, lower), np.maximum(shape, middle), np.maximum(shape, upper)]


@dataclass(frozen=True)
class Fit:
    """One curve, ready to be fitted."""

    times: Floats
    values: Floats
    weights: Floats
    reference_share: float  # The share of its noise variance that is the stars'.

    def jitter(self, values: Floats) -> Floats:
        """Each value less the line through its neighbours, times the root of the three's least weight."""
        span = self.times[2:] - self.times[:-2]
        along = np.divide(np.diff(self.times)[:-1], span, out=np.full(len(span), 0.5), where=span > 0)
        jitter = values[1:-1] - values[:-2] - along * (values[2:] - values[:-2])
        return np.asarray(jitter * np.sqrt(sliding_window_view(self.weights, 3).min(axis=1)))

    def weighted(self, values: Floats) -> Floats:
        """Values about their weighted mean, times the roots of their weights."""
        return np.asarray((values - np.average(values, weights=self.weights)) * np.sqrt(self.weights))

    def allowed_step(self, term: Term) -> Term:
        """A step, limited to the sizes that the jitter allows."""
        slope = regression(self.jitter(self.values), self.jitter(term.shape))
        if not slope.error > 0:
            return term
        low, high = slope.value - EXCLUSION * slope.error, slope.value + EXCLUSION * slope.error
        return replace(term, low=max(term.low, min(low, 0)), high=min(term.high, max(high, 0)))

    def is_proof(self, cause: Cause, shape: Floats, slope: Slope) -> bool:
        """Whether a slope of the jitter is significant, and the whole curve follows the shape too."""
        size = slope.value
        if size < 0 and cause != Cause.SATURATION:
            # What is measured on the stars holds their noise, which the curve holds with the other sign.
            is_from_stars = cause in (Cause.TRANSPARENCY, Cause.STARS)
            size = -size - (self.reference_share * slope.variance_ratio if is_from_stars else 0)
        if not size > PROOF * slope.error:
            return False
        whole = regression(self.weighted(self.values), self.weighted(shape))
        return whole.value / slope.value > 1 / SLOW_RESPONSE

    def follows(self, term: Term) -> bool:
        """Whether the curve's jitter follows that of the condition, or that of its higher values."""
        own, of_term = self.jitter(self.values), self.jitter(term.shape)
        # All the stars may jump only a few times, as when the filter changes.
        if term.cause == Cause.TRANSPARENCY:
            if self.is_proof(term.cause, term.shape, regression(own, of_term)):
                return True
        tries = [(term.shape, winsorized(of_term))]
        tries += [(shape, self.jitter(shape)) for shape in bends(term.shape)[1:]]
        return often_changes_sign(of_term) and any(
            self.is_proof(term.cause, shape, regression(winsorized(own), jitter)) for shape, jitter in tries
        )

    def shown(self, terms: list[Term]) -> list[Term]:
        """The responses that the curve's jitter shows, each with the sizes that it allows."""
        shown = []
        for term in terms:
            if term.kind == Kind.STEP:
                shown.append(self.allowed_step(term))
            elif self.follows(term):
                for shape in [term.shape, *bends(term.shape)]:
                    slope = regression(self.jitter(self.values), self.jitter(shape))
                    most = np.nan_to_num(SLOW_RESPONSE * abs(slope.value) + EXCLUSION * slope.error)
                    high = min(float(most), MOST_RESPONSE)
                    low = 0 if term.cause == Cause.SATURATION else -high
                    shown.append(replace(term, shape=shape, low=low, high=high))
        return shown

    def response(self, terms: list[Term]) -> Response | None:
        """Least squares within the limits, by greedy coordinate descent. None if no term helps."""
        if not terms:
            return None
        shapes = np.array([self.weighted(term.shape) for term in terms])
        squares = (shapes**2).sum(axis=1)
        lows, highs = np.array([(term.low, term.high) for term in terms]).T
        multiples = np.zeros(len(terms))
        for _ in range(STEPS_PER_TERM * len(terms)):
            rest = self.weighted(self.values) - multiples @ shapes
            overlaps = shapes @ rest
            best = np.clip(multiples + overlaps / np.where(squares > 0, squares, np.inf), lows, highs)
            gains = (best - multiples) * (2 * overlaps - (best - multiples) * squares)
            worthwhile = np.flatnonzero(
                gains > max(ABOUT_AS_MUCH * gains.max(), NEGLIGIBLE_GAIN * rest @ rest)
            )
            if not len(worthwhile):
                break
            multiples[worthwhile[0]] = best[worthwhile[0]]
        if not multiples.any():
            return None
        parts = multiples[:, None] * np.array([term.shape - term.shape.mean() for term in terms])
        is_rough = np.array([term.kind == Kind.ROUGH for term in terms])
        return Response(parts.sum(axis=0), parts[is_rough].sum(axis=0))
