"""Step 7, continued: all the terms of one source, from the conditions and from what the stars show."""

import numpy as np

from .conditions import BEYOND_SATURATION, Kind, Term, plausible_terms, terms_of
from .curves import step_noise
from .ensemble import Ensemble
from .field import Cause, Field, Floats
from .response import Fit
from .trend import Trend

MOST_NOISE = 0.03  # Longer steps in a curve are its own change, and say nothing of the stars.
CLEAR_CLOUDS = 3.0  # The least variance of the zero points, over that of the stars' noise.
BRIGHT_SHARE = 0.15  # A source may be saturated if at most this share of the stars are brighter.
SATURATION_LEVELS = 10  # Those that are tried.
WITH_THE_STARS = 0.7  # The least correlation of a cycle of filters with the zero points.
MOST_MOVEMENT = 0.025  # Of constant stars among themselves: a root mean square, in magnitudes.


def beyond_saturation(fit: Fit, log_peaks: Floats) -> list[Term]:
    """The part of the peak counts above the level of saturation that fits best, if any does."""
    levels = np.linspace(log_peaks.min(), log_peaks.max(), SATURATION_LEVELS, endpoint=False)
    best, best_overlap = [], 0.0
    for shape in np.maximum(log_peaks - levels[:, None], 0):
        weighted = fit.weighted(shape)
        overlap = fit.weighted(fit.values) @ weighted / (np.linalg.norm(weighted) or 1.0)
        if overlap > best_overlap:
            best, best_overlap = [shape], float(overlap)
    return plausible_terms(Cause.SATURATION, Kind.ROUGH, BEYOND_SATURATION, *best)


def weather_terms(ensemble: Ensemble, source: int, fit: Fit, log_seeing: Floats | None) -> list[Term]:
    """The transparency, the peak counts that follow from it and the seeing, and a cycle of filters."""
    clouds = ensemble.zero_points[ensemble.frames(source)]
    noise = min(step_noise(fit.values), MOST_NOISE)
    if np.var(clouds, ddof=1) <= CLEAR_CLOUDS * fit.reference_share * noise**2:
        clouds = np.zeros_like(clouds)
    log_peaks = -0.4 * np.log(10) * clouds - (0 if log_seeing is None else 2 * log_seeing)
    terms = terms_of(Cause.TRANSPARENCY, clouds, has_stars=True)
    for term in terms_of(Cause.FILTERS, fit.values, has_stars=True):
        if clouds.any() and abs(np.corrcoef(term.shape, clouds)[0, 1]) > WITH_THE_STARS:
            terms.append(term)
    star_levels = np.sort(ensemble.levels[ensemble.is_star])
    if ensemble.levels[source] <= star_levels[int(BRIGHT_SHARE * len(star_levels))]:
        terms += beyond_saturation(fit, log_peaks)
    if log_seeing is not None:
        terms += terms_of(Cause.SATURATION, np.exp(log_peaks), has_stars=True)
    return terms


def all_terms(field: Field, ensemble: Ensemble, trend: Trend, source: int, fit: Fit) -> list[Term]:
    """All the shapes that something other than the source can give to its curve."""
    frames, has_stars = ensemble.frames(source), bool(ensemble.is_star.any())
    terms = []
    for condition in [*field.conditions, *field.source_conditions.get(source, ())]:
        terms += terms_of(condition.cause, condition.values[frames], has_stars)
    if has_stars:
        log_seeing = next((term.shape for term in terms if term.cause == Cause.SEEING), None)
        terms += weather_terms(ensemble, source, fit, log_seeing)
    else:
        terms += terms_of(Cause.FILTERS, fit.values, has_stars)
    movement = trend.movement(source)
    if np.sqrt(np.mean(movement**2)) > MOST_MOVEMENT:
        terms += terms_of(Cause.STARS, movement[frames], has_stars)
    return sorted(terms, key=lambda term: term.cause)
