"""From parameters to design values, and to judgements of how far to trust them."""
