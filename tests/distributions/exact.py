"""The textbook formulas, in as many digits as their cancellation needs."""

import mpmath as mp


def _log1p_over(k, x):
    return mp.log1p(k * x) / k if k else x


def _expm1_over(k, x):
    return mp.expm1(k * x) / k if k else x


def _log1mexp(x):
    return mp.log(-mp.expm1(x)) if x > -1 else mp.log1p(-mp.exp(x))


class Family:
    @classmethod
    def cdf(cls, z, *shapes):
        return mp.exp(cls.logcdf(z, *shapes))

    @classmethod
    def sf(cls, z, *shapes):
        return -mp.expm1(cls.logcdf(z, *shapes))

    @classmethod
    def logsf(cls, z, *shapes):
        return _log1mexp(cls.logcdf(z, *shapes))

    @classmethod
    def pdf(cls, z, *shapes):
        return mp.exp(cls.logpdf(z, *shapes))

    @classmethod
    def ppf(cls, u, *shapes):
        return cls.quantile(mp.log(u), *shapes)

    @classmethod
    def isf(cls, q, *shapes):
        return cls.quantile(mp.log1p(-q), *shapes)

    @classmethod
    def stats(cls, *shapes):
        m1, m2, m3, m4 = (cls.moment(r, *shapes) for r in (1, 2, 3, 4))
        variance = m2 - m1**2
        third = m3 - 3 * m1 * m2 + 2 * m1**3
        fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
        return m1, variance, third / variance**1.5, fourth / variance**2 - 3


class Kappa(Family):
    @staticmethod
    def logcdf(z, h, k):
        y = _log1p_over(-k, z)
        return _log1mexp(mp.log(h) - y) / h if h > 0 else _log1p_over(h, -mp.exp(-y))

    @classmethod
    def logpdf(cls, z, h, k):
        return (k - 1) * _log1p_over(-k, z) + (1 - h) * cls.logcdf(z, h, k)

    @staticmethod
    def quantile(log_u, h, k):
        y = mp.log(h) - _log1mexp(h * log_u) if h > 0 else -mp.log(-_expm1_over(h, log_u))
        return _expm1_over(-k, y)

    @staticmethod
    def power_mean(s, h):
        """E ((1 − U^h) / h)^s."""
        if h == 0:
            return mp.gamma(1 + s)
        return mp.beta(1 + s, 1 / h if h > 0 else -s - 1 / h) / abs(h) ** (1 + s)

    @classmethod
    def moment(cls, r, h, k):
        k = k or mp.mpf("1e-30")
        terms = (mp.binomial(r, j) * (-1) ** j * cls.power_mean(j * k, h) for j in range(r + 1))
        return mp.fsum(terms) / k**r


class InvKumaraswamy(Family):
    @staticmethod
    def logcdf(z, a, b):
        return b * _log1mexp(-a * mp.log1p(z))

    @classmethod
    def logpdf(cls, z, a, b):
        return mp.log(a * b) - (a + 1) * mp.log1p(z) + cls.logcdf(z, a, b - 1)

    @staticmethod
    def quantile(log_u, a, b):
        return mp.expm1(-_log1mexp(log_u / b) / a)

    @staticmethod
    def moment(r, a, b):
        return mp.fsum(
            mp.binomial(r, j) * (-1) ** (r - j) * b * mp.beta(b, 1 - j / a) for j in range(r + 1)
        )
