"""Steps 3 to 5: one curve, measured in each of the ways in which it can have changed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .curves import LEAST_FRAMES, NOISE_FLOOR, clip, scatter
from .ensemble import Ensemble
from .field import Field, Floats
from .ratios import Ratio, slow_and_fast
from .trend import Trend

LEAST_STARS = 3  # With fewer other stars, a field is small.
REACH = 3.0  # The scatters to which departures are limited for the ratios.
DAYTIME = 8 * 3600.0  # A longer pause, in seconds, ends a night.
NIGHTLY_OFFSET = 0.02  # Magnitudes.
SYSTEMATIC_ERROR = 0.01  # Magnitudes.
WILD_ONE_IN = 8  # The frames that count as only as far out as the next, for Q.
RUN_LIMITS = {2: 65.0, 3: 11.0, 5: 8.0, 9: 6.0}  # In scatters, by the frames in a row.
FAR_OUT = 12.0  # The scatters from which an outlier counts in full.
MISFIT = 0.1  # The share of its variance by which a rough response may be wrong.
LEAST_LEFT = 0.01  # The share of Q that is left however large that allowance is.


@dataclass(frozen=True)
class Measures:
    """All that is needed of one source to set it against the stars."""

    source: int
    frames: int
    ratios: list[Ratio]  # Slow and fast, or neither.
    variance: float  # Q.
    expected: float  # The predicted variance, with that of the reference.
    over_errors: float  # Q over the variance of the errors. NaN without error bars.
    run: float  # x.
    outliers: float  # k.


def robust_variance(departures: Floats) -> float:
    """Q: the variance of the normal law with the same winsorized mean departure."""
    sizes = np.sort(np.abs(departures))
    most = sizes[-1 - math.ceil(len(sizes) / WILD_ONE_IN)]
    return float(np.pi / 2 * np.minimum(sizes, most).mean() ** 2)


def greatest_run(departures: Floats) -> float:
    """The greatest departure that all frames of a run have on one side, over its length's limit."""
    greatest = 0.0
    for length, limit in RUN_LIMITS.items():
        if length <= len(departures):
            runs = sliding_window_view(departures, length)
            greatest = max(greatest, runs.min(axis=1).max() / limit, -runs.max(axis=1).min() / limit)
    return greatest


def measure(
    field: Field, ensemble: Ensemble, trend: Trend, source: int, curve: Floats, rough: Floats | None = None
) -> Measures | None:
    """The measures of a source's curve, or None if it is short or flat.

    If a response has been taken out of the curve, `rough` is the part that is only roughly known.
    """
    frames, times = len(curve), field.times[ensemble.frames(source)]
    if frames < LEAST_FRAMES:
        return None
    least_scatter = ensemble.roundings[source]
    clipped = clip(curve, least_scatter)
    values = trend.removed_from(source, clipped.values)
    if np.var(values, ddof=1) <= NOISE_FLOOR:
        return None
    values = values - np.median(values)
    weights = ensemble.frame_weights(source, values + clipped.removed)
    # A poor frame's departure is scaled down, but a good frame's is not scaled up.
    scales = np.sqrt(np.minimum(weights, 1))
    departures = (values + clipped.removed) * scales
    own_scatter = scatter(departures, least_scatter)
    variance = max(robust_variance(departures), least_scatter**2) + NOISE_FLOOR

    is_small = np.delete(ensemble.is_star, source).sum() < LEAST_STARS
    nights = 1 + int((np.diff(times) > DAYTIME).sum()) if is_small else 1
    reach = REACH * own_scatter / scales
    ratios = slow_and_fast(times, np.clip(values, -reach, reach), weights)
    # Each night's offset is shared by its frames, and each but the first adds one component.
    offsets = NIGHTLY_OFFSET**2 * frames / nights
    ratios = [
        ratio.allowing(offsets * min((nights - 1) / ratio.terms, 1) + max(least_scatter**2 - ratio.noise, 0))
        for ratio in ratios
    ]
    allowance = 0.0
    if rough is not None:
        allowance = MISFIT * float(np.mean(rough**2))
        pairs = zip(ratios, slow_and_fast(times, rough, weights), strict=True)
        ratios = [ratio.allowing(MISFIT * part.value * part.noise) for ratio, part in pairs]

    bars = ensemble.expected[source] if np.isfinite(ensemble.typical_errors[source]) else np.nan
    least_variance = np.nan_to_num(bars) + (SYSTEMATIC_ERROR**2 if nights > 1 else 0) + allowance
    unit = max(own_scatter, np.sqrt(least_variance))
    return Measures(
        source=source,
        frames=frames,
        ratios=ratios,
        variance=max(variance - allowance, LEAST_LEFT * variance),
        expected=ensemble.expected[source],
        over_errors=variance / (bars + SYSTEMATIC_ERROR**2 + allowance),
        run=greatest_run(departures / unit),
        outliers=np.minimum((clipped.removed * scales / (FAR_OUT * unit)) ** 2, 1).sum(),
    )
