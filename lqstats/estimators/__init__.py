"""From moments, or from a block of sorted series, to parameters. No distribution is named here."""
