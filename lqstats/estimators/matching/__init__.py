"""Fitting by equating moments, whichever kind they are."""
