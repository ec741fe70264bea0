"""From a sorted sample, or a quantile function, to its moments."""
