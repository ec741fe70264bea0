"""The peak of a posterior density, with each parameter on the scale of its prior."""

import numpy as np
from scipy import optimize

from lqstats._types import Array
from lqstats.analysis.posterior.draws import Draws
from lqstats.numerics.special import quietly

# A bound of the support this near a value, for the spread of the data, touches it.
_TOUCHING = 1e-6


@quietly
def find_mode(draws: Draws) -> tuple[Array, bool]:
    """The parameters, and whether they are a true peak and not a bound pressed onto the data."""
    chart, target = draws.chart, draws.chart.target
    logarithmic = [index for index, prior in target.priors.items() if prior.is_logarithmic]

    def depths(params: Array) -> Array:
        height = target.log_density(params) + np.log(params[logarithmic]).sum(0)
        return np.where(np.isfinite(height), -height, np.inf)

    start = draws.points[:, depths(draws.params).argmin()]
    steps = np.diag(np.ptp(draws.quantiles(draws.points, [0.4, 0.6]), axis=0))
    # A simplex, since the peak may lie against the end of a prior, where there is no gradient.
    simplex = np.vstack([start, start + steps])
    options = {"initial_simplex": simplex, "xatol": np.inf, "fatol": 1e-11, "maxfev": 3000}
    found = optimize.minimize(
        lambda point: depths(chart.params(point[:, None])[0])[0],
        start,
        method="Nelder-Mead",
        options=options,
    )
    params = chart.params(found.x[:, None])[0]
    ends = target.model.support(*target.coordinates(params))
    gaps = [np.abs(params[-2] + params[-1] * end - target.values) for end in ends]
    touches = any((gap < _TOUCHING * target.spread).any() for gap in gaps)
    return params[:, 0], bool(found.success) and not touches
