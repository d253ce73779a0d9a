"""Step 3, continued: how far constant stars exceed their own noise on a night, and so a ratio's p."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from .field import Flags, Floats
from .ratios import Ratio

STUDENT_DF = 10.0
LOG_EXCESSES = np.arange(-7, 12.1, 0.5)  # The grid of u.
CENTRES = np.arange(-6, 8.1, 0.5)  # The grid of c.
WIDTH_FACTORS = np.array([2 / 3, 1, 3 / 2])
VARIABLE_SHARES = np.array([0.001, 0.1])  # Of the stars.
VARIABLE_SHARE_PRIOR = np.array([0.99, 0.01])
USUAL_FRAMES = 100
USUAL_NOISE = 0.004  # Magnitudes. With no stars, the prior refers to a source with this or less.
MOST_NOISE = 0.05  # With no stars, more noise than this counts as this.


@dataclass(frozen=True)
class ExcessPrior:
    """What real nights say of the logarithm of a constant star's excess, in slow or in fast change."""

    centre: float
    centre_sd: float
    width: float
    noise_slope: float
    frames_slope: float  # Not fitted: a trend's power grows with the frames only in slow change.


def student_weights(z: Floats) -> Floats:
    """Student's density on a grid, scaled to sum to 1 along the last axis."""
    density = (1 + z**2 / STUDENT_DF) ** (-(STUDENT_DF + 1) / 2)
    return np.asarray(density / density.sum(axis=-1, keepdims=True))


def signed_root_deviance(f: Floats, df1: Floats, df2: Floats) -> Floats:
    """The w for which the density of ln F is exactly proportional to exp(-w² / 2)."""
    deviance = (df1 + df2) * np.log((df1 * f + df2) / (df1 + df2)) - df1 * np.log(f)
    return np.asarray(np.sign(f - 1) * np.sqrt(np.maximum(deviance, 0)))


def f_tail(f: Floats, df1: Floats, df2: Floats) -> Floats:
    """The upper tail of F by Lugannani and Rice's saddle-point formula, with its limit near F = 1."""
    w, root = signed_root_deviance(f, df1, df2), np.sqrt(df1 * df2 * (df1 + df2) / 2)
    score = (f - 1) * root / (df1 * f + df2)
    with np.errstate(divide="ignore", invalid="ignore"):
        correction = np.where(np.abs(w) < 0.05, (df1 - df2) / (3 * root), 1 / score - 1 / w)
    return np.asarray(np.clip(ndtr(-w) + np.exp(-(w**2) / 2) / np.sqrt(2 * np.pi) * correction, 0, 1))


def white_noise_p(ratio: Ratio) -> float:
    return float(f_tail(np.array(ratio.value), np.array(ratio.df1), np.array(ratio.df2)))


class Excess:
    """What the stars' ratios say of a night. A kind of night is a width with a centre."""

    def __init__(self, stars: list[Ratio], prior: ExcessPrior) -> None:
        self.prior = prior
        self.usual_log_noise = np.median(np.log([star.noise for star in stars])) if stars else None
        widths = prior.width * WIDTH_FACTORS[:, None, None]
        # The law of u on each kind of night.
        self.laws = student_weights((LOG_EXCESSES - CENTRES[:, None]) / widths).reshape(-1, len(LOG_EXCESSES))
        centres = student_weights((CENTRES - prior.centre) / prior.centre_sd)
        kinds = np.tile(centres, len(widths)) / len(widths)
        self.log_prior = np.log(np.outer(VARIABLE_SHARE_PRIOR, kinds))

        density = np.exp(-(signed_root_deviance(*self.f_variates(stars)) ** 2) / 2)
        constant = (density @ self.laws.T)[:, None, :]
        variable = density[:, LOG_EXCESSES >= 0].mean(axis=1)[:, None, None]
        shares = VARIABLE_SHARES[:, None]
        # Curves that are measured against one another are one fewer than they seem.
        power = 1 - 1 / max(len(stars), 1)
        # For each star, each share of variables and each kind of night.
        self.log_likelihoods = power * np.log((1 - shares) * constant + shares * variable + 1e-300)

    def f_variates(self, ratios: list[Ratio]) -> tuple[Floats, Floats, Floats]:
        """Each ratio over 1 plus each excess of the grid, and its two degrees of freedom."""
        table = np.array([(r.value, r.df1, r.df2, r.noise, r.frames) for r in ratios]).reshape(-1, 5)
        value, df1, df2, noise, frames = table.T[:, :, None]
        if self.usual_log_noise is None:
            log_noise_ratio = np.log(np.clip(noise, USUAL_NOISE**2, MOST_NOISE**2) / USUAL_NOISE**2)
        else:
            log_noise_ratio = np.log(noise) - self.usual_log_noise
        shift = self.prior.frames_slope * np.log(frames / USUAL_FRAMES)
        shift += self.prior.noise_slope * log_noise_ratio
        return value / (1 + np.exp(LOG_EXCESSES + shift)), df1, df2

    def p(self, ratio: Ratio, is_used: Flags) -> float:
        """The chance that a constant source has so large a ratio, given the stars that are used."""
        log_posterior = self.log_prior + self.log_likelihoods[is_used].sum(axis=0)
        posterior = np.exp(log_posterior - log_posterior.max()).sum(axis=0)
        return float(posterior @ self.laws @ f_tail(*self.f_variates([ratio]))[0] / posterior.sum())
