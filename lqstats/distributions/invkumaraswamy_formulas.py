"""The standard inverted Kumaraswamy distribution. With t = a log(1 + z), F = (1 − e^−t)^b."""

import numpy as np

from lqstats._types import Real
from lqstats.distributions import kernel_moments
from lqstats.numerics.special import NEGLIGIBLE, log1mexp, quietly, times


def _log1p(z: Real) -> Real:
    return np.log1p(np.where(np.real(z) < 0, 0.0, z))


def _log_base(log1p_z: Real, a: Real) -> Real:
    """log(1 − e^−t), also where t underflows."""
    t = a * log1p_z
    return np.where(np.real(t) < NEGLIGIBLE, np.log(a, dtype=float) + np.log(log1p_z), log1mexp(-t))


def _log_power(log1p_z: Real, a: Real, power: Real) -> Real:
    """power · log(1 − e^−t), also where e^−t underflows and a vast power makes up for it."""
    t = a * log1p_z
    remote = -np.sign(power) * np.exp(np.log(np.abs(power), dtype=float) - t)
    return np.where(np.real(t) > 600, remote, times(power, _log_base(log1p_z, a)))


@quietly
def logcdf(z: Real, a: Real, b: Real) -> Real:
    return _log_power(_log1p(z), a, b)


@quietly
def logsf(z: Real, a: Real, b: Real) -> Real:
    t, log_b = a * _log1p(z), np.log(b, dtype=float)
    return np.where(np.real(t) > 40 + np.maximum(log_b, 0), log_b - t, log1mexp(logcdf(z, a, b)))


@quietly
def logpdf(z: Real, a: Real, b: Real) -> Real:
    log1p_z = _log1p(z)
    constant = np.log(a, dtype=float) + np.log(b, dtype=float)
    density = constant - (a + 1.0) * log1p_z + _log_power(log1p_z, a, b - 1.0)
    return np.where(np.real(z) < 0, -np.inf, density)


@quietly
def quantile(log_u: Real, a: Real, b: Real) -> Real:
    root = log_u / b
    t = -log1mexp(root)
    if (root > -1e-300).any():
        t = np.where(root > -1e-300, np.log(b, dtype=float) - np.log(-log_u), t)
    return np.expm1(t / a)


def _as_kappa(a: Real, b: Real) -> tuple[Real, Real, Real]:
    """h, k and an offset of the Kappa's logarithm that make the Kappa a times this variate."""
    return 1 / np.asarray(b, float), -1 / np.asarray(a, float), -np.log(b, dtype=float)


@quietly
def stats(a: Real, b: Real) -> tuple[Real, Real, Real, Real]:
    mean, variance, skewness, kurtosis = kernel_moments.stats(*_as_kappa(a, b))
    return mean / a, variance / a / a, skewness, kurtosis


@quietly
def raw_moment(order: int, a: Real, b: Real) -> Real:
    return kernel_moments.raw_moment(order, *_as_kappa(a, b)) / np.asarray(a, float) ** order


@quietly
def expected_maxima(count: int, a: Real, b: Real) -> Real:
    h, k, offset = _as_kappa(a, b)
    return np.expm1(k[..., None] * (kernel_moments.maxima_growth(count, h, k) + offset[..., None]))


@quietly
def entropy(a: Real, b: Real) -> Real:
    h, k, offset = _as_kappa(a, b)
    return kernel_moments.entropy(h, k) + k * offset - np.log(a, dtype=float)
