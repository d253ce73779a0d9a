"""Steps 4 to 6: one p for a source, from its measures against those of the stars."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from .curves import upper_tenth
from .excess import Excess, ExcessPrior, white_noise_p
from .measures import LEAST_STARS, Measures

EFFICIENCY = 0.88  # Of the mean absolute deviation, for normal noise.
PRIOR_STARS = 4.0  # The stars that the prior's scatter width counts as.
LEAST_WIDTH = 0.2  # In the logarithm of a variance.
SLOPE_SD = 0.5  # Of the prior on the slope of the stars' line.
SCATTER_TAIL = 1.2  # The logistic scale over the stars' spread.
ERRORS_CENTRE, ERRORS_SCALE = 0.5, 0.4  # The logistic law of ln Q over the variance of the errors.
HERMITE_NODES = np.array([-(3**0.5), 0, 3**0.5])
HERMITE_WEIGHTS = np.array([1 / 6, 2 / 3, 1 / 6])
RUN_CHANCE, RUN_POWER = 1e-3, 3
QUIET_RUN = 0.3  # Where the stars' x is over this, the limits of runs rise.
USUAL_OUTLIERS, FRAMES_PER_OUTLIER, OUTLIER_POWER = 0.4, 200, 4
RATIO_SHARES, SCATTER_SHARE, EVENT_SHARE = (0.64, 0.08), 0.04, 0.2  # Of alpha.
SMALL_FIELD_RATIO_FACTOR, SMALL_FIELD_RUN_FACTOR = 5.0, 3.0
# A change is plain beyond any of these: a scatter over the stars', the p of a run, a number of outliers
# more than the stars have, and in a small field the p of a ratio under white noise.
PLAIN_SCATTER, PLAIN_RUN, PLAIN_OUTLIERS, PLAIN_RATIO = 3.0, 0.01, 3.5, 1e-4


@dataclass(frozen=True)
class Prior:
    """The numbers that fit_prior.py prints."""

    slow: ExcessPrior
    fast: ExcessPrior
    scatter_width: float


PRIOR = Prior(
    slow=ExcessPrior(centre=-0.67, centre_sd=1.32, width=0.65, noise_slope=-0.57, frames_slope=1),
    fast=ExcessPrior(centre=-2.81, centre_sd=1.67, width=0.38, noise_slope=-0.56, frames_slope=0),
    scatter_width=0.41,
)


@dataclass(frozen=True)
class Line:
    """The stars' line through (x, y), where x = ln(predicted variance) and y = ln Q - x."""

    x: float
    y: float
    slope: float
    sxx: float
    # The variance about the line is the sum of these two.
    spread: float
    sampling: float

    def residual(self, source: Measures) -> float:
        x = np.log(source.expected)
        return float(np.log(source.variance) - x - self.y - self.slope * (x - self.x))


def scatter_df(source: Measures) -> float:
    return EFFICIENCY * (source.frames - 1)


def scatter_line(stars: list[Measures]) -> Line:
    """A least-squares fit, with a prior on the slope."""
    x = np.log([star.expected for star in stars])
    y = np.log([star.variance for star in stars]) - x
    sampling = float(np.mean([2 / scatter_df(star) for star in stars]))
    dx = x - x.mean()
    sxx = dx @ dx + (LEAST_WIDTH**2 + sampling) / SLOPE_SD**2
    slope = dx @ y / sxx
    spread = max(np.var(y - slope * dx, ddof=1) - sampling, 0)
    # The logarithm of a sample variance is too low by half of its own variance.
    return Line(x.mean(), y.mean() + sampling / 2, slope, sxx, spread, sampling)


def logistic_tail(residual: float, scale: float, df: float) -> float:
    """The chance of so large a log sample variance, if the true one has a logistic law about 0."""
    # Wilson and Hilferty's quantiles of chi-square over its degrees of freedom.
    v = 2 / (9 * df)
    chance = 3 * np.log(1 - v + HERMITE_NODES * np.sqrt(v))
    return float(HERMITE_WEIGHTS @ expit((chance - residual) / scale))


def p_against_stars(source: Measures, stars: list[Measures], width: float) -> float:
    """The tail of the source's Q, given the line that the stars follow."""
    count = len(stars)
    if count < 2:
        return 1.0
    line = scatter_line(stars)
    pooled = (PRIOR_STARS * width**2 + (count - 1) * line.spread) / (PRIOR_STARS + count - 1)
    spread, dx = max(pooled, LEAST_WIDTH**2), np.log(source.expected) - line.x
    scale = np.sqrt(spread + (spread + line.sampling) * (1 / count + dx**2 / line.sxx))
    return logistic_tail(line.residual(source), SCATTER_TAIL * scale, scatter_df(source))


def p_against_errors(source: Measures, stars: list[Measures]) -> float:
    """The tail of the source's Q, given its error bars and how far the stars exceed theirs."""
    if np.isnan(source.over_errors):
        return 1.0
    usual = max(upper_tenth(np.array([star.over_errors for star in stars]), otherwise=1), 1)
    residual = np.log(source.over_errors / usual) - ERRORS_CENTRE
    return logistic_tail(residual, ERRORS_SCALE, scatter_df(source))


def p_of_runs(source: Measures, stars: list[Measures]) -> float:
    usual = upper_tenth(np.array([star.run for star in stars]), otherwise=0)
    run = source.run / max(usual / QUIET_RUN, 1)
    return RUN_CHANCE * math.exp(-max(run - 1, 0)) / max(run**RUN_POWER, RUN_CHANCE)


def usual_outliers(stars: list[Measures]) -> float:
    return upper_tenth(np.array([star.outliers for star in stars]), otherwise=0)


def p_of_outliers(source: Measures, stars: list[Measures]) -> float:
    scale = USUAL_OUTLIERS + source.frames / FRAMES_PER_OUTLIER + usual_outliers(stars)
    return (1 + max(source.outliers - 1, 0) / scale) ** -OUTLIER_POWER


class Calibration:
    """What the stars of one block say of constant sources."""

    def __init__(self, stars: list[Measures], prior: Prior) -> None:
        self.stars, self.prior = stars, prior
        self.stars_with_ratios = [star for star in stars if star.ratios]
        self.excesses = [
            Excess([star.ratios[speed] for star in self.stars_with_ratios], excess_prior)
            for speed, excess_prior in enumerate((prior.slow, prior.fast))
        ]

    def p(self, source: Measures) -> float:
        """A star is left out of the posteriors and the line, but not out of the upper tenths."""
        others = [star for star in self.stars if star.source != source.source]
        is_small = len(others) < LEAST_STARS
        ratio_factor, run_factor = (SMALL_FIELD_RATIO_FACTOR, SMALL_FIELD_RUN_FACTOR) if is_small else (1, 1)
        event_stars = [] if is_small else self.stars
        bounds = [
            p_against_stars(source, others, self.prior.scatter_width) / SCATTER_SHARE,
            p_against_errors(source, self.stars) / SCATTER_SHARE,
            run_factor * p_of_runs(source, event_stars) / EVENT_SHARE,
            p_of_outliers(source, event_stars) / EVENT_SHARE,
        ]
        is_other = np.array([star.source != source.source for star in self.stars_with_ratios], dtype=bool)
        for ratio, excess, share in zip(source.ratios, self.excesses, RATIO_SHARES, strict=False):
            bounds.append(ratio_factor * excess.p(ratio, is_other) / share)
        return float(-np.expm1(-min(bounds)))

    def is_plain(self, source: Measures) -> bool:
        """Whether the source has changed too plainly to be called constant, whatever its p."""
        others = [star for star in self.stars if star.source != source.source]
        is_small = len(others) < LEAST_STARS
        event_stars = [] if is_small else self.stars
        excess = math.exp(scatter_line(others).residual(source)) if len(others) >= 2 else source.over_errors
        return (
            excess > PLAIN_SCATTER**2
            or p_of_runs(source, event_stars) < PLAIN_RUN
            or source.outliers - usual_outliers(event_stars) > PLAIN_OUTLIERS
            or (is_small and any(white_noise_p(ratio) < PLAIN_RATIO for ratio in source.ratios))
        )
