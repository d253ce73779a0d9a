"""Step 1: each source against a robust weighted mean of the other stars, and its frames' weights."""

import math
from dataclasses import dataclass

import numpy as np

from .curves import (
    LEAST_FRAMES,
    NOISE_FLOOR,
    clip,
    finite_median,
    rounding,
    row_medians,
    scatter,
    step_noise,
    upper_tenth,
)
from .field import Field, Flags, Floats

ROUNDS = 2
UNSTEADY = 12.0  # Over the median star's variance.
WILD = 3.0  # The standard deviations from the stars' median at which a star counts half.
POOR_FRAME = 2.5  # In the stars' own scatters.
MOST_JUDGES = 40  # The stars on which frames are judged.
MOST_WEIGHT = 2.0  # Over the weight of the source's median frame.
LEAST_FADING = 0.1  # Magnitudes.


@dataclass(frozen=True)
class StarNoise:
    """V and D of each star's clipped curve, and what its outliers add to its level."""

    variances: Floats
    step_variances: Floats
    pulls: Floats


def fitted_levels(mags: Floats, weights: Floats, robust: bool) -> Floats:
    """The levels of the least-squares fit of each magnitude as a level plus a zero point.

    With `robust`, and if any magnitude is missing, a level is a median and not a mean.
    """
    seen, values = np.isfinite(mags), np.nan_to_num(mags)
    if seen.all():
        return np.asarray(values.mean(axis=1))
    counts, totals = np.maximum(seen.sum(axis=1), 1), weights @ seen
    normal = np.diag(totals) - (seen.T * weights / counts) @ seen
    misfit = weights @ (seen * (values - (values.sum(axis=1) / counts)[:, None]))
    # Of all solutions, this is the one whose weighted mean zero point is 0.
    root = np.sqrt(np.where(totals > 0, totals, 1))
    zero = np.linalg.lstsq(normal / np.outer(root, root), misfit / root, rcond=1e-10)[0] / root
    return row_medians(mags - zero) if robust else (seen * (values - zero)).sum(axis=1) / counts


def predicted_variances(levels: Floats, typical_errors: Floats) -> Floats:
    """Each source's median error squared, or else photon noise on the scale of the others' errors."""
    photon = 10 ** (0.4 * (levels - finite_median(levels)))
    scale = np.nan_to_num(finite_median(typical_errors**2 / photon), nan=1)
    return np.where(np.isfinite(typical_errors), typical_errors**2, scale * photon)


def star_noise(curves: Floats, roundings: Floats, is_star: Flags) -> StarNoise:
    """The variances are NaN for a source that is no star, or whose curve is too short."""
    variances, step_variances = np.full((2, len(curves)), np.nan)
    pulls = np.zeros(len(curves))
    for star in np.flatnonzero(is_star & (np.isfinite(curves).sum(axis=1) >= LEAST_FRAMES)):
        clipped = clip(curves[star, np.isfinite(curves[star])], roundings[star])
        variances[star] = np.var(clipped.values, ddof=1) + NOISE_FLOOR
        step_variances[star] = np.mean(np.diff(clipped.values) ** 2) / 2 + NOISE_FLOOR
        pulls[star] = clipped.removed.mean()
    return StarNoise(variances, step_variances, pulls)


def weighted_means(weights: Floats, table: Floats) -> Floats:
    """Each frame's mean under `weights`, or under each row of them. NaN where it has no weight."""
    totals = weights @ np.isfinite(table)
    return np.asarray(weights @ np.nan_to_num(table) / np.where(totals > 0, totals, np.nan))


def weights_of_others(weights: Floats) -> Floats:
    """A row for each source, which holds every weight but its own."""
    return np.asarray(weights * (1 - np.eye(len(weights))))


def lone_star_weight_limits(mags: Floats) -> Floats:
    """The most that each frame can weigh, which is little where the only star has an outlier."""
    limits, seen = np.full_like(mags, np.inf), np.flatnonzero(np.isfinite(mags))
    removed = clip(mags[seen], least_noise=0).removed
    limits[seen[removed != 0]] = (step_noise(mags[seen]) / removed[removed != 0]) ** 2
    return limits


def frame_weight_limits(star_mags: Floats, star_curves: Floats) -> Floats:
    """The most that each frame can weigh, which is little where several stars are far out."""
    if len(star_mags) == 1:
        return lone_star_weight_limits(star_mags[0])
    distances = np.full_like(star_curves, np.nan)
    for row in range(0, len(star_curves), max(math.ceil(len(star_curves) / MOST_JUDGES), 1)):
        curve = star_curves[row]
        seen = np.isfinite(curve)
        if seen.any():
            departures = curve[seen] - np.median(curve[seen])
            distances[row, seen] = np.abs(departures) / scatter(departures, rounding(star_mags[row]))
    far = [upper_tenth(frame, otherwise=0) for frame in distances.T]
    return np.array([(POOR_FRAME / k) ** 2 if k > POOR_FRAME else np.inf for k in far])


class Ensemble:
    """The stars' weights and zero points, and each source's differential curve."""

    def __init__(self, field: Field, is_star: Flags) -> None:
        mags, seen = field.mags, np.isfinite(field.mags)
        is_star = is_star & (seen.sum(axis=1) >= LEAST_FRAMES)
        errors = np.full_like(mags, np.nan) if field.errors is None else field.errors
        self.errors = np.where(seen & (errors > 0), errors, np.nan)
        self.typical_errors = row_medians(self.errors)
        self.roundings = np.array([rounding(row) for row in mags])
        self.weights = is_star.astype(float)
        self.levels = fitted_levels(mags, self.weights, robust=True)
        self.predicted = predicted_variances(self.levels, self.typical_errors)
        self.typical_noise = 0.0  # The median D.
        self.wild_variances = np.full(len(mags), np.inf)
        self.zero_points = np.zeros(len(field.times))
        self.curves = mags - self.levels[:, None]
        if is_star.any():
            self.curves = self.curves - row_medians(self.curves[is_star].T)
            for _ in range(ROUNDS):
                noise = star_noise(self.curves, self.roundings, is_star)
                self.weigh_stars(noise)
                self.levels = fitted_levels(mags, self.weights, robust=False)
                self.subtract_stars(mags - (self.levels - noise.pulls)[:, None])
        self.is_star = self.weights > 0  # An unsteady star is no longer one.
        self.weight_limits = frame_weight_limits(mags[is_star], self.curves[is_star])
        others = weights_of_others(self.weights)
        totals = np.where(others.any(axis=1), others.sum(axis=1), np.inf)
        # Each source's predicted variance, with that of its reference.
        self.expected = self.predicted + others**2 @ np.nan_to_num(self.predicted) / totals**2

    def weigh_stars(self, noise: StarNoise) -> None:
        """Gives each star a new weight, unless none can be measured, as a lone star cannot."""
        is_measured = np.isfinite(noise.variances)
        if not is_measured.any():
            return
        usual, relative = finite_median(noise.variances), noise.variances / self.predicted
        is_unsteady = (noise.variances > UNSTEADY * usual) & (relative > UNSTEADY * finite_median(relative))
        self.typical_noise = finite_median(noise.step_variances)
        weights = 1 / (noise.step_variances + self.typical_noise)
        self.weights = np.where(is_measured & ~is_unsteady, weights, 0)
        self.wild_variances = np.where(is_measured, WILD**2 * (noise.step_variances + usual), np.inf)

    def subtract_stars(self, centred: Floats) -> None:
        """Finds the zero points and the curves, from the magnitudes less their levels."""
        medians = row_medians(centred[self.weights > 0].T)
        distances = centred - medians
        damped = distances / (1 + (distances**2 / self.wild_variances[:, None]) ** 4)
        self.zero_points = medians + weighted_means(self.weights, damped)
        self.curves = distances - weighted_means(weights_of_others(self.weights), damped)

    def frames(self, source: int) -> Flags:
        """The frames that hold both the source and its reference."""
        return np.asarray(np.isfinite(self.curves[source]))

    def curve(self, source: int) -> Floats:
        """The source's differential curve in those frames."""
        return np.asarray(self.curves[source, self.frames(source)])

    def frame_weights(self, source: int, departures: Floats) -> Floats:
        """The weight v of each frame of a curve that departs so far from its median."""
        frames = self.frames(source)
        ratios = np.nan_to_num(self.typical_errors[source] / self.errors[source, frames], nan=1)
        weights = np.minimum(ratios**2, MOST_WEIGHT)
        # Where the source has faded, the lost flux is set against the flux's error.
        faded = (departures > LEAST_FADING) & (weights < 1)
        log_flux_ratio = 0.4 * np.log(10) * departures[faded]
        weights[faded] = np.minimum(weights[faded] * (np.expm1(log_flux_ratio) / log_flux_ratio) ** 2, 1)
        return np.asarray(np.minimum(weights, self.weight_limits[frames]))
