"""Fitting by optimising a function of the data: likelihood, spacings, squared errors."""
