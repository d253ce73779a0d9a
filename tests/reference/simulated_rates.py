"""Prints simulated-rates.csv: rates of rejection at 0.01, simulated with NumPy alone.

Each night has 20 frames. The target and the comparison star have 7 mmag of
noise, and the reference star has 4 mmag.
"""

import numpy as np
from scipy import stats

RUNS, FRAMES, ALPHA = 1_000_000, 20, 0.01
TARGET, REFERENCE = 0.007, 0.004
rng = np.random.default_rng(1)


def noise(sd: float) -> np.ndarray:
    return sd * rng.standard_normal((RUNS, FRAMES))


def wrong_error(sd: float) -> np.ndarray:
    """The error bars of wrong_errors(factor: 1.1, scatter: 0.3)."""
    return sd / (1.1 * np.exp(0.3 * rng.standard_normal(RUNS)))


def excess(change: float) -> np.ndarray:
    """sqrt(variance - error^2) of a trend, which is NaN on about half the constant nights."""
    curve = noise(TARGET) - noise(REFERENCE) + change * np.linspace(0, 1, FRAMES)
    with np.errstate(invalid="ignore"):
        return np.sqrt(curve.var(axis=1, ddof=1) - TARGET**2 - REFERENCE**2)


dof = FRAMES - 1
reference, reference_error = noise(REFERENCE), wrong_error(REFERENCE)
target, comparison = (
    (noise(TARGET) - reference).var(axis=1, ddof=1) / (wrong_error(TARGET) ** 2 + reference_error**2)
    for _ in range(2)
)
# The excess rises with the variance, whose law is chi-square.
critical = np.sqrt((TARGET**2 + REFERENCE**2) * (stats.chi2.isf(ALPHA, dof) / dof - 1))
rejected = {
    "f_test_with_wrong_errors": target / comparison > stats.f.isf(ALPHA, dof, dof),
    "chi_square_with_wrong_errors": dof * target > stats.chi2.isf(ALPHA, dof),
    "excess_of_a_trend": excess(0.025) > critical,
}
print("case,rejections,runs")
for case, nights in rejected.items():
    print(f"{case},{nights.sum()},{RUNS}")
