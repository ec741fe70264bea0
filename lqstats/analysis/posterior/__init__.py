"""Bayesian inference for our four distributions, by adaptive importance sampling."""

from lqstats.analysis.posterior.inferring import posterior
from lqstats.analysis.posterior.predictive import Predictive
from lqstats.analysis.posterior.result import Posterior

__all__ = ["Posterior", "Predictive", "posterior"]
