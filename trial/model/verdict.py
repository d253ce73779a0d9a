"""The steps in their order, for the sources of a field."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .calibration import PRIOR, Calibration, Prior
from .conditions import Kind
from .curves import clip
from .ensemble import Ensemble
from .field import Field, Flags, Floats
from .measures import Measures, measure
from .response import Fit
from .terms import all_terms
from .trend import Trend

BLOCK = 60  # Stars.
LEVELLED = 0.05  # The interquartile range of the levels, if each curve's own has been taken off.
LONGER = 1.5  # Over the median number of frames.
LEAST_LONGER = 10  # Stars.
WORTH_EXPLAINING = 0.1  # A curve with a greater p has no change to explain, unless one is plain.
PLAUSIBLE_POWER = 3


@dataclass(frozen=True)
class Evidence:
    """A source's p before and after the conditions are allowed for."""

    p_of_change: float
    p: float


class FieldModel:
    """A field whose sources have been measured. In a scan every source is a star."""

    def __init__(self, field: Field, is_star: Flags) -> None:
        self.field = field
        self.ensemble = Ensemble(field, is_star)
        self.trend = Trend(self.ensemble)
        measured = (self.measure(source, self.ensemble.curve(source)) for source in range(len(field.mags)))
        self.blocks = self.like_sources([source for source in measured if source])

    def measure(self, source: int, curve: Floats, rough: Floats | None = None) -> Measures | None:
        return measure(self.field, self.ensemble, self.trend, source, curve, rough)

    def stars(self, sources: list[Measures]) -> list[Measures]:
        return [each for each in sources if self.ensemble.is_star[each.source]]

    def like_sources(self, sources: list[Measures]) -> list[list[Measures]]:
        """The blocks of sources that are judged together: those alike in brightness and in length."""
        if not sources:
            return []
        levels = self.ensemble.levels
        low, high = np.percentile([levels[each.source] for each in sources], [25, 75])
        if len(sources) > BLOCK and high - low < LEVELLED:
            return [sources]
        sources = sorted(sources, key=lambda each: levels[each.source])
        limit = LONGER * np.median([each.frames for each in sources])
        longer = [each for each in sources if each.frames > limit]
        if len(self.stars(longer)) < LEAST_LONGER:
            return self.even_blocks(sources)
        return self.even_blocks([each for each in sources if each.frames <= limit]) + self.even_blocks(longer)

    def even_blocks(self, sources: list[Measures]) -> list[list[Measures]]:
        """The sources, in their order, cut into blocks with equal numbers of stars."""
        stars = len(self.stars(sources))
        count, stars_before = max(stars // BLOCK, 1), 0
        blocks: list[list[Measures]] = [[] for _ in range(count)]
        for each in sources:
            blocks[min(stars_before * count // max(stars, 1), count - 1)].append(each)
            stars_before += int(self.ensemble.is_star[each.source])
        return blocks

    def test(self, sources: Collection[int], prior: Prior = PRIOR) -> list[Evidence]:
        """The evidence on each of these sources. It is NaN for one that cannot be tested."""
        found = dict.fromkeys(sources, Evidence(np.nan, np.nan))
        for block in self.blocks:
            if wanted := [each for each in block if each.source in found]:
                calibration = Calibration(self.stars(block), prior)
                for each in wanted:
                    p = calibration.p(each)
                    has_changed = p <= WORTH_EXPLAINING or calibration.is_plain(each)
                    explained = self.explained(each.source, p, calibration) if has_changed else p
                    found[each.source] = Evidence(p, explained)
        return list(found.values())

    def explained(self, source: int, p: float, calibration: Calibration) -> float:
        """Step 7: raises p to that of what is left without the shown, and then the plausible, responses."""
        ensemble, curve = self.ensemble, self.ensemble.curve(source)
        curve = curve - np.median(curve)
        is_alone = clip(curve, ensemble.roundings[source]).is_alone
        weights = np.where(is_alone, 0, ensemble.frame_weights(source, curve))
        reference_share = 1 - ensemble.predicted[source] / ensemble.expected[source]
        fit = Fit(self.field.times[ensemble.frames(source)], curve, weights, reference_share)
        terms = all_terms(self.field, ensemble, self.trend, source, fit)
        shown = fit.shown(terms)
        plausible = [term for term in terms if term.kind != Kind.STEP]
        for allowed, power in ((shown, 1), (shown + plausible, PLAUSIBLE_POWER)):
            if response := fit.response(allowed):
                rest = self.measure(source, curve - response.values, response.rough)
                of_rest = calibration.p(rest) ** power if rest else 1.0
                if of_rest > max(p, WORTH_EXPLAINING):
                    return of_rest
                p = max(p, of_rest)
        return p
