"""A second implementation of the `calibrated` test, on whole arrays. See docs/verdict.md.

The prior is fitted with it, and the Rust code is tested against it. Arrays have a row for each
source and a column for each frame, in order of time. NaN is a missing value.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtr

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

LEAST_FRAMES = 6
REFERENCE_ROUNDS = 2
UNSTEADY = 12.0  # A star with this many times the median variance is not in the reference.
OUTLIER = 4.5  # In standard deviations of the noise.
TREND_LEAST_STARS = 4
TREND_MOST_STARS = 20
TREND_ITERATIONS = 8
TREND_LIMIT = 5.0  # Over the root mean square of the stars' coefficients.
TREND_SPREAD = 3.0  # The most that that may be, over their median absolute deviation.
WEIGHT_LIMIT = 2.0  # Over the weight of the source's median frame.
SLOW_TERMS = 5
FITTED_TERMS = 10  # Those beyond the slow ones count neither as slow change nor as its noise.
GAP = 5.0  # Over the median step in time.
PIECE = 8  # Frames.
MOST_DF = 100.0
BLOCK = 60  # Stars.
LEVELLED = 0.05  # The interquartile range of a field's magnitudes.
LONGER = 1.5  # Over the median number of frames.
LEAST_LONGER = 10  # Stars.
EXCESS_DF = 10.0
LOG_EXCESSES = np.arange(-7, 12.1, 0.5)
CENTRES = np.arange(-6, 8.1, 0.5)
WIDTH_FACTORS = np.array([2 / 3, 1, 3 / 2])
VARIABLE_SHARES = np.array([0.001, 0.1])
VARIABLE_SHARE_PRIOR = np.array([0.99, 0.01])
SCATTER_TAIL = 1.75  # The logistic scale over the stars' spread.
SCATTER_PRIOR_STARS = 4.0
SCATTER_SLOPE_SD = 0.5
SCATTER_LEAST_WIDTH = 0.2  # In the logarithm of a variance.
FIELD_LEAST_STARS = 3
NO_FIELD_FACTOR = 5.0  # On p, with fewer stars than that.
ALPHA_SHARES = np.array([0.64, 0.12, 0.04])  # Slow, fast, scatter. The rest is a margin.
NOISE_FLOOR = 1e-12  # A variance, in square magnitudes.
HERMITE_NODES = np.array([-(3**0.5), 0, 3**0.5])
HERMITE_WEIGHTS = np.array([1 / 6, 2 / 3, 1 / 6])
SCATTER_EFFICIENCY = 0.88  # Of the mean absolute deviation, for normal noise.
SD_PER_MEDIAN_STEP = 1.0484  # Of white normal noise: 1 / (0.6745 sqrt 2).


@dataclass(frozen=True)
class ExcessPrior:
    """What real nights say of the logarithm of a constant star's excess in one band."""

    centre: float
    centre_sd: float
    width: float
    noise_slope: float
    frames_slope: float  # Not fitted: a trend's power grows with the frames only in the slow band.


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
class Ratio:
    """A variance over the source's own noise variance. Under white noise it is F(df1, df2)."""

    value: float
    df1: float
    df2: float
    noise: float
    frames: int


@dataclass(frozen=True)
class Summary:
    """All that the field's model needs to know of one source."""

    row: int
    is_star: bool
    level: float
    slow: Ratio
    fast: Ratio
    log_variance: float
    log_predicted: float


@dataclass(frozen=True)
class Line:
    """A line through (x, y). The variance about it is the stars' own spread plus sampling."""

    x: float
    y: float
    slope: float
    sxx: float
    spread: float
    sampling: float


# Step 1: the curves.


def row_medians(table: Floats) -> Floats:
    """The median of what each row has. NaN if it has nothing."""
    rows = (row[np.isfinite(row)] for row in table)
    return np.array([np.median(row) if len(row) else np.nan for row in rows])


def step_noise(curve: Floats) -> float:
    """The noise's standard deviation, from the median step. NaN with too few frames."""
    values = curve[np.isfinite(curve)]
    if len(values) < LEAST_FRAMES:
        return np.nan
    steps = np.abs(np.diff(values))
    return float(SD_PER_MEDIAN_STEP * (np.median(steps) or steps.mean()))


def clipped(curve: Floats) -> Floats:
    """The curve about its mean, with outlying frames replaced by a running median of five."""
    seen = np.isfinite(curve)
    values = curve[seen]
    result = np.full_like(curve, np.nan)
    if len(values) < LEAST_FRAMES:
        return result
    mirrored = np.concatenate([values[2:0:-1], values, values[-2:-4:-1]])
    smooth = np.sort([mirrored[i : i + len(values)] for i in range(5)], axis=0)[2]
    values = np.where(np.abs(values - smooth) > OUTLIER * step_noise(values), smooth, values)
    result[seen] = values - values.mean()
    return result


def variances(curves: Floats) -> tuple[Floats, Floats]:
    """Each curve's variance, and half of its mean squared step. NaN with too few frames."""
    total, noise = np.full((2, len(curves)), np.nan)
    for row, curve in enumerate(curves):
        values = curve[np.isfinite(curve)]
        if len(values) >= LEAST_FRAMES:
            steps = np.diff(values)
            total[row] = np.var(values, ddof=1) + NOISE_FLOOR
            noise[row] = steps @ steps / len(steps) / 2 + NOISE_FLOOR
    return total, noise


def predicted_variances(mags: Floats, errors: Floats | None, levels: Floats) -> tuple[Floats, Floats]:
    """Each source's noise variance, up to a common factor, and the weights of its frames."""
    photon = 10 ** (0.4 * (levels - np.nanmedian(levels)))
    if errors is None:
        return photon, np.ones_like(mags)
    bars = np.where((errors > 0) & np.isfinite(mags), errors, np.nan)
    typical = row_medians(bars)
    frame_weights = np.minimum(np.nan_to_num(typical[:, None] / bars, nan=1) ** 2, WEIGHT_LIMIT)
    known = np.isfinite(typical)
    scale = np.median((typical**2 / photon)[known]) if known.any() else 1
    return np.where(known, typical**2, scale * photon), frame_weights


def fitted_levels(mags: Floats, weights: Floats, robust: bool = False) -> Floats:
    """The levels of the least-squares fit of each magnitude as a level plus a zero point."""
    seen, values = np.isfinite(mags), np.nan_to_num(mags)
    counts = np.maximum(seen.sum(axis=1), 1)
    if seen.all():
        return np.asarray(values.mean(axis=1))
    totals = weights @ seen
    normal = np.diag(totals) - (seen.T * weights / counts) @ seen
    misfit = weights @ (seen * (values - (values.sum(axis=1) / counts)[:, None]))
    # Of all solutions, this is the one whose weighted mean zero point is 0.
    root = np.sqrt(np.where(totals > 0, totals, 1))
    zero = np.linalg.lstsq(normal / np.outer(root, root), misfit / root, rcond=1e-10)[0] / root
    return row_medians(mags - zero) if robust else (seen * (values - zero)).sum(axis=1) / counts


def differential_curves(
    mags: Floats, levels: Floats, predicted: Floats, is_star: Flags
) -> tuple[Floats, Floats, Floats, float]:
    """Each source against the other stars, its level and its weight, and the median star's noise."""
    seen, weights, typical_noise = np.isfinite(mags), is_star.astype(float), 0.0
    if not is_star.any():
        return np.array([clipped(row) for row in mags]), levels, weights, typical_noise
    centred = mags - levels[:, None]
    curves = centred - row_medians(centred[is_star].T)
    for _ in range(REFERENCE_ROUNDS):
        total, noise = variances(np.array([clipped(row) for row in curves]))
        measured = is_star & np.isfinite(total)
        if measured.any():
            large = [v > UNSTEADY * np.median(v[measured]) for v in (total, total / predicted)]
            steady = measured & ~(large[0] & large[1])
            typical_noise = float(np.median(noise[measured]))
            weights = np.where(steady, 1 / (noise + typical_noise), 0)
        levels = fitted_levels(mags, weights)
        centred = mags - levels[:, None]
        frame_weights = weights @ seen
        zero = weights @ np.nan_to_num(centred) / np.where(frame_weights > 0, frame_weights, np.nan)
        others = frame_weights - weights[:, None]
        others[others <= 1e-9 * frame_weights] = np.nan
        curves = (centred - zero) * frame_weights / others
    return np.array([clipped(row) for row in curves]), levels, weights, typical_noise


# Step 2: the shared trend.


def scaled_rows(residuals: Floats, weights: Floats) -> Floats:
    """The stars' curves about their own weighted mean, each times the root of its weight."""
    return np.asarray((residuals - weights @ residuals / weights.sum()) * np.sqrt(weights)[:, None])


def chance_size(rows: Floats) -> float:
    """The size of the trend that white noise alone would give: Marchenko and Pastur's edge."""
    stars, frames = rows.shape
    noise = (np.diff(rows) ** 2).sum() / 2 / (stars - 1)
    return float(np.sqrt(noise / stars) * (1 + np.sqrt((stars - 1) / (frames - 1))))


def shared_trend(rows: Floats) -> tuple[Floats, float]:
    """The stars' first principal component, of length 1, and their typical coefficient."""
    trend = rows[np.argmax((rows**2).sum(axis=1))]
    for _ in range(TREND_ITERATIONS):
        trend = (rows @ trend) @ rows
        trend /= np.linalg.norm(trend) or 1.0
    coefficients = rows @ trend
    deviation = np.median(np.abs(coefficients - np.median(coefficients)))
    return trend, float(min(np.sqrt(np.mean(coefficients**2)), TREND_SPREAD * deviation))


def detrended(curves: Floats, weights: Floats, typical_noise: float) -> Floats:
    """The curves without the trend of the best stars other than themselves."""
    noise = np.array([step_noise(curve) for curve in curves]) ** 2
    usable = np.flatnonzero((weights > 0) & np.isfinite(noise))
    panel = usable[np.argsort(-weights[usable], kind="stable")][:TREND_MOST_STARS]
    if len(panel) < TREND_LEAST_STARS:
        return curves
    residuals = np.nan_to_num(curves[panel]) * (1 - weights[panel] / weights.sum())[:, None]
    rows = scaled_rows(residuals, weights[panel])
    common = shared_trend(rows)
    if common[1] <= chance_size(rows):
        return curves
    scales = np.sqrt(noise + typical_noise)
    result = curves.copy()
    for row, curve in enumerate(curves):
        rest = panel != row
        trend, size = (
            common if rest.all() else shared_trend(scaled_rows(residuals[rest], weights[panel[rest]]))
        )
        seen = np.isfinite(curve)
        if seen.any():
            part = trend[seen] - trend[seen].mean()
            limit = TREND_LIMIT * size * scales[row]
            coefficient = curve[seen] @ part / (part @ part or 1.0)
            result[row, seen] -= np.clip(coefficient, -limit, limit) * part
    return result


# Step 3: each source against its own noise.


def slow_components(times: Floats, values: Floats, weights: Floats, terms: int) -> Floats:
    """The orthonormal components of a weighted fit of cosines, on a clock that shortens gaps."""
    count = len(times)
    clock = np.arange(count, dtype=float)
    if times[-1] > times[0]:
        clock = (clock + (count - 1) * (times - times[0]) / (times[-1] - times[0])) / 2
    basis = np.cos(np.pi * np.outer(np.arange(terms + 1), clock + 0.5) / count)
    factor = np.linalg.cholesky((basis * weights) @ basis.T)
    return np.asarray(np.linalg.solve(factor, basis @ (weights * values))[1:], dtype=float)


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


def own_ratios(times: Floats, values: Floats, weights: Floats) -> tuple[Ratio, Ratio]:
    """The slow and the fast ratio of a curve that has no missing value."""
    count = len(values)
    values = values - weights @ values / weights.sum()
    total = weights @ values**2
    fitted = slow_components(times, values, weights, min(FITTED_TERMS, count // 4)) ** 2
    slow_df = min(SLOW_TERMS, len(fitted))
    slow = fitted[:slow_df].sum()
    squares = noise_components(times, values * np.sqrt(weights)) ** 2
    rest_df = count - 1 - len(fitted)
    fast_df = count - 1 - slow_df - len(squares)
    rest = max(total - fitted.sum(), 0) / rest_df + NOISE_FLOOR
    fast = max(total - slow - squares.sum(), 0) / fast_df + NOISE_FLOOR
    noise = squares.mean() + NOISE_FLOOR
    # Noise that comes in bursts has a kurtosis above 3, and fewer degrees of freedom.
    evenness = 2 / max(np.mean(squares**2) / noise**2 - 1, 2)

    def effective(df: int) -> float:
        return float(np.clip(evenness * df, 1, MOST_DF))

    return (
        Ratio((slow / slow_df + NOISE_FLOOR) / rest, slow_df, effective(rest_df), rest, count),
        Ratio(fast / noise, effective(fast_df), effective(len(squares)), noise, count),
    )


def robust_variance(values: Floats) -> float:
    """The variance of a normal law with the same mean absolute deviation about the median."""
    return float(np.pi / 2 * np.mean(np.abs(values - np.median(values))) ** 2)


def summarise(times: Floats, mags: Floats, errors: Floats | None, is_star: Flags) -> list[Summary]:
    """The summaries of the sources that can be tested."""
    is_star = is_star & (np.isfinite(mags).sum(axis=1) >= LEAST_FRAMES)
    levels = fitted_levels(mags, is_star.astype(float), robust=True)
    predicted, frame_weights = predicted_variances(mags, errors, levels)
    curves, levels, weights, typical_noise = differential_curves(mags, levels, predicted, is_star)
    curves = detrended(curves, weights, typical_noise)
    shares = weights**2 * np.nan_to_num(predicted)
    others = weights.sum() - weights
    predicted = predicted + (shares.sum() - shares) / np.where(others > 0, others, np.inf) ** 2
    summaries = []
    for row, curve in enumerate(curves):
        seen = np.isfinite(curve)
        if not seen.any() or np.var(curve[seen]) <= NOISE_FLOOR:
            continue
        values, own_weights = curve[seen], frame_weights[row, seen]
        slow, fast = own_ratios(times[seen], values, own_weights)
        variance = robust_variance((values - np.average(values, weights=own_weights)) * np.sqrt(own_weights))
        logs = np.log(variance + NOISE_FLOOR), np.log(predicted[row])
        summaries.append(Summary(row, bool(weights[row] > 0), levels[row], slow, fast, *logs))
    return summaries


# Step 4: the ratios against the field.


def student_weights(z: Floats) -> Floats:
    """Student's density on a grid, scaled to sum to 1 along the last axis."""
    density = (1 + z**2 / EXCESS_DF) ** (-(EXCESS_DF + 1) / 2)
    return np.asarray(density / density.sum(axis=-1, keepdims=True))


def excess_tables(prior: ExcessPrior) -> tuple[Floats, Floats]:
    """For each kind of night (a width and a centre): its prior, and its law of the excess."""
    widths = prior.width * WIDTH_FACTORS[:, None, None]
    laws = student_weights((LOG_EXCESSES - CENTRES[:, None]) / widths)
    centres = student_weights((CENTRES - prior.centre) / prior.centre_sd)
    return np.tile(centres, len(widths)) / len(widths), laws.reshape(-1, len(LOG_EXCESSES))


def f_variates(ratios: list[Ratio], is_star: Flags, prior: ExcessPrior) -> tuple[Floats, Floats, Floats]:
    """Each ratio over 1 plus each excess of the grid, and its two degrees of freedom."""
    table = np.array([(r.value, r.df1, r.df2, r.noise, r.frames) for r in ratios])
    value, df1, df2, noise, frames = table.T[:, :, None]
    shift = prior.frames_slope * np.log(frames / 100)
    if is_star.any():
        shift += prior.noise_slope * (np.log(noise) - np.median(np.log(noise[is_star])))
    return value / (1 + np.exp(LOG_EXCESSES + shift)), df1, df2


def signed_root_deviance(f: Floats, df1: Floats, df2: Floats) -> Floats:
    """The w for which the density of ln F is exactly proportional to exp(-w² / 2)."""
    deviance = (df1 + df2) * np.log((df1 * f + df2) / (df1 + df2)) - df1 * np.log(f)
    return np.asarray(np.sign(f - 1) * np.sqrt(np.maximum(deviance, 0)))


def f_tail(f: Floats, df1: Floats, df2: Floats) -> Floats:
    """The upper tail of F, by Lugannani and Rice's saddle-point formula."""
    w = signed_root_deviance(f, df1, df2)
    root = np.sqrt(df1 * df2 * (df1 + df2) / 2)
    score = (f - 1) * root / (df1 * f + df2)
    with np.errstate(divide="ignore", invalid="ignore"):
        correction = np.where(np.abs(w) < 0.05, (df1 - df2) / (3 * root), 1 / score - 1 / w)
    return np.asarray(np.clip(ndtr(-w) + np.exp(-(w**2) / 2) / np.sqrt(2 * np.pi) * correction, 0, 1))


def star_log_likelihoods(f: Floats, df1: Floats, df2: Floats, laws: Floats) -> Floats:
    """Of each source's ratio, for each share of variable stars and each kind of night."""
    density = np.exp(-(signed_root_deviance(f, df1, df2) ** 2) / 2)
    constant = (density @ laws.T)[:, None, :]
    variable = density[:, LOG_EXCESSES >= 0].mean(axis=1)[:, None, None]
    share = VARIABLE_SHARES[:, None]
    return np.asarray(np.log((1 - share) * constant + share * variable + 1e-300))


def ratio_p(ratios: list[Ratio], is_star: Flags, prior: ExcessPrior) -> Floats:
    """The predictive tail of each ratio, given those of the other stars."""
    kinds, laws = excess_tables(prior)
    f, df1, df2 = f_variates(ratios, is_star, prior)
    own = star_log_likelihoods(f, df1, df2, laws) * is_star[:, None, None]
    # Curves that are measured against one another are one fewer than they seem.
    power = 1 - 1 / max(is_star.sum(), 1)
    log_posterior = np.log(np.outer(VARIABLE_SHARE_PRIOR, kinds)) + power * (own.sum(axis=0) - own)
    posterior = np.exp(log_posterior - log_posterior.max(axis=(1, 2), keepdims=True)).sum(axis=1)
    predictive = posterior @ laws / posterior.sum(axis=1, keepdims=True)
    return np.asarray((predictive * f_tail(f, df1, df2)).sum(axis=1))


# Step 5: the scatter against like stars.


def scatter_points(block: list[Summary]) -> tuple[Floats, Floats, Floats, Flags]:
    """The log predicted variances, the log variances over them, their df, and the stars."""
    x = np.array([source.log_predicted for source in block])
    y = np.array([source.log_variance for source in block]) - x
    df = SCATTER_EFFICIENCY * (np.array([source.slow.frames for source in block]) - 1)
    return x, y, df, np.array([source.is_star for source in block])


def scatter_line(x: Floats, y: Floats, df: Floats) -> Line:
    """The stars' line, with a prior on its slope."""
    sampling = float(np.mean(2 / df))
    dx = x - x.mean()
    sxx = dx @ dx + (SCATTER_LEAST_WIDTH**2 + sampling) / SCATTER_SLOPE_SD**2
    slope = dx @ y / sxx
    spread = max(np.var(y - slope * dx, ddof=1) - sampling, 0)
    # The logarithm of a sample variance is too low by half of its own variance.
    return Line(x.mean(), y.mean() + sampling / 2, slope, sxx, spread, sampling)


def scatter_p(block: list[Summary], width: float) -> Floats:
    """The tail of each source's variance, given the line that the other stars follow."""
    x, y, df, is_star = scatter_points(block)
    p = np.ones(len(block))
    for index in range(len(block)):
        used = is_star & (np.arange(len(block)) != index)
        count = used.sum()
        if count < 2:
            continue
        line = scatter_line(x[used], y[used], df[used])
        pooled = SCATTER_PRIOR_STARS * width**2 + (count - 1) * line.spread
        spread = max(pooled / (SCATTER_PRIOR_STARS + count - 1), SCATTER_LEAST_WIDTH**2)
        dx = x[index] - line.x
        scale = np.sqrt(spread + (spread + line.sampling) * (1 / count + dx**2 / line.sxx))
        # Wilson and Hilferty's quantiles of chi-square over its degrees of freedom.
        v = 2 / (9 * df[index])
        chance = 3 * np.log(1 - v + HERMITE_NODES * np.sqrt(v))
        t = (y[index] - line.y - line.slope * dx - chance) / scale
        p[index] = HERMITE_WEIGHTS @ expit(-t / SCATTER_TAIL)
    return p


# Step 6: one p.


def even_blocks(summaries: list[Summary]) -> list[list[Summary]]:
    """The sources, in their order, cut into blocks with equal numbers of stars."""
    stars = sum(source.is_star for source in summaries)
    count = max(stars // BLOCK, 1)
    result: list[list[Summary]] = [[] for _ in range(count)]
    before = 0
    for source in summaries:
        result[min(before * count // max(stars, 1), count - 1)].append(source)
        before += source.is_star
    return [block for block in result if block]


def blocks(summaries: list[Summary]) -> list[list[Summary]]:
    """The sources that are judged together: those alike in brightness and in length."""
    low, high = np.percentile([source.level for source in summaries], [25, 75])
    if len(summaries) > BLOCK and high - low < LEVELLED:
        return [summaries]
    summaries = sorted(summaries, key=lambda source: source.level)
    limit = LONGER * np.median([source.slow.frames for source in summaries])
    longer = [source for source in summaries if source.slow.frames > limit]
    if sum(source.is_star for source in longer) < LEAST_LONGER:
        return even_blocks(summaries)
    usual = [source for source in summaries if source.slow.frames <= limit]
    return even_blocks(usual) + even_blocks(longer)


def p_values(summaries: list[Summary], sources: int, prior: Prior = PRIOR) -> Floats:
    """Each source's p. NaN is untested. In a scan every source is a star."""
    p = np.full(sources, np.nan)
    for block in blocks(summaries):
        is_star = np.array([source.is_star for source in block])
        parts = [
            ratio_p([source.slow for source in block], is_star, prior.slow),
            ratio_p([source.fast for source in block], is_star, prior.fast),
            scatter_p(block, prior.scatter_width),
        ]
        factor = np.where(is_star.sum() - is_star < FIELD_LEAST_STARS, NO_FIELD_FACTOR, 1)
        bound = factor * (np.array(parts).T / ALPHA_SHARES).min(axis=1)
        p[[source.row for source in block]] = -np.expm1(-bound)
    return p
