"""Derivatives of the Kappa kernel for the solvers: lean, and NaN outside the support.

Shapes have a last axis of length one, against which the data or the nodes broadcast.
"""

import numpy as np
from scipy.special import expit

from lqstats._types import Array, Real
from lqstats.numerics.special import LOG_ROOT_2PI, off_zero

# Below this size of shape, a short series is more accurate than the closed form of a derivative.
_SMALL = 1e-5
# In single precision, a shape is kept this far from zero, where the closed forms lose their digits.
_SINGLE_MARGIN = 1e-3


def gev_quantile(y: Array, c: Real) -> Array:
    c = -off_zero(c)
    return np.asarray(np.expm1(c * y) / c)


def gev_quantile_gradient(y: Array, c: Real) -> tuple[Array, Array]:
    """Q, and its derivative in c to about 1e-7."""
    c = off_zero(c)
    lifted = np.expm1(-c * y)
    quantile = lifted * (-1 / c)
    by_c = (y * (lifted + 1) - quantile) * (1 / c)
    near_zero = abs(c) < 1e-8
    if np.count_nonzero(near_zero):
        by_c = np.where(near_zero, -0.5 * y * y, by_c)
    return quantile, by_c


def kappa_quantile_gradient(log_u: Array, h: Real, k: Real) -> tuple[Array, Array, Array]:
    """Q, and its derivatives in h and k to about 1e-7, which is all that Newton's method needs.

    If `log_u` is in single precision, so is the work: quicker, and only good to steer by.
    """
    if log_u.dtype == np.float32:
        h, k = (off_zero(shape, _SINGLE_MARGIN).astype(np.float32) for shape in (h, k))
    else:
        h, k = off_zero(h), off_zero(k)
    # In place, since allocating arrays costs as much here as filling them.
    power = _expm1_in_place(h * log_u)
    log_w = power * (-1 / h)
    np.log(log_w, out=log_w)
    lifted = _expm1_in_place(k * log_w)
    quantile = lifted * (-1 / k)
    lifted += 1
    by_k = log_w * lifted
    by_k += quantile
    by_k *= -1 / k
    factor = np.divide(log_u, power, out=power)
    factor += log_u
    np.subtract(1 / h, factor, out=factor)
    if np.count_nonzero((abs(h) < 1e-8) | (abs(k) < 1e-8)):
        factor = np.where(abs(h) < 1e-8, -0.5 * log_u, factor)
        by_k = np.where(abs(k) < 1e-8, -0.5 * log_w**2, by_k)
    lifted *= factor
    return quantile, lifted, by_k


def _expm1_in_place(x: Array) -> Array:
    if x.dtype != np.float32:
        return np.expm1(x, out=x)
    # numpy has vector code for these two on every processor, but for expm1 only with AVX-512.
    half = np.tanh(0.5 * x)
    np.exp(x, out=x)
    x += 1
    x *= half
    return x


def _log_transform(x: Array, s: Array) -> tuple[Array, Array, Array, Array, Array]:
    """t = −log(1 − s x) / s, with t_x, x t_x, t_s and t_ss."""
    s = off_zero(s)
    inverse = 1 / s
    product = -s * x
    t = np.log1p(product) * -inverse
    t_x = 1 / (1 + product)
    stretched = x * t_x
    t_s = (stretched - t) * inverse
    t_ss = (stretched * stretched - 2 * t_s) * inverse
    small = np.abs(s[:, 0]) < _SMALL
    if small.any():
        p, near = product[small], x[small]
        t_s[small] = near**2 * (1 / 2 - p * (2 / 3 - p * 3 / 4))
        t_ss[small] = near**3 * (2 / 3 - p * 3 / 2)
    return t, t_x, stretched, t_s, t_ss


def gumbel_density_terms(z: Array) -> list[Array]:
    w = np.exp(-z)
    return [-z - w, w - 1, -w]


def gev_density_terms(z: Array, c: Array) -> list[Array]:
    y, y_z, stretched, y_c, y_cc = _log_transform(z, c)
    w = np.exp(-y)
    return _through_y(c, y, y_z, stretched, y_c, y_cc, -w, w, w)


def pareto_density_terms(z: Array, k: Array) -> list[Array]:
    return _through_y(k, *_log_transform(np.where(z < 0, np.nan, z), k), 0.0, 0.0, 0.0)


def logistic_density_terms(z: Array, k: Array) -> list[Array]:
    y, y_z, stretched, y_k, y_kk = _log_transform(z, k)
    above = expit(-y)
    g = -2 * np.logaddexp(0, -y)
    return _through_y(k, y, y_z, stretched, y_k, y_kk, g, 2 * above, 2 * above * (1 - above))


def normal_density_terms(z: Array, k: Array) -> list[Array]:
    y, y_z, stretched, y_k, y_kk = _log_transform(z, k)
    return _through_y(k, y, y_z, stretched, y_k, y_kk, y - 0.5 * y * y - LOG_ROOT_2PI, 1 - y, 1.0)


def kappa_density_terms(z: Array, h: Array, k: Array) -> list[Array]:
    y, y_z, stretched, y_k, y_kk = _log_transform(z, k)
    # log F = −t(e^−y, h), the same transform again.
    t, t_w, rate, t_h, t_hh = _log_transform(np.exp(-y), h)
    rest = 1 - h
    pull = rest * rate
    value, l_k, l_z, l_kk, l_kz, l_zz = _through_y(
        k, y, y_z, stretched, y_k, y_kk, -rest * t, pull, pull * t_w
    )
    l_hy = (pull - 1) * rate
    l_h, l_hh = t - rest * t_h, 2 * t_h - rest * t_hh
    return [value, l_h, l_k, l_z, l_hh, l_hy * y_k, l_hy * y_z, l_kk, l_kz, l_zz]


def _through_y(
    k: Array,
    y: Array,
    y_z: Array,
    stretched: Array,
    y_k: Array,
    y_kk: Array,
    g: Real,
    g_y: Real,
    concavity: Real,
) -> list[Array]:
    """(k − 1) y + g(y) and its derivatives in k and z, given g, g' and −g''."""
    less = k - 1
    l_y = g_y + less
    cross = 1 - concavity * y_k
    return [
        less * y + g,
        y + l_y * y_k,
        l_y * y_z,
        (cross + 1) * y_k + l_y * y_kk,
        (cross + l_y * stretched) * y_z,
        (k * l_y - concavity) * (y_z * y_z),
    ]
