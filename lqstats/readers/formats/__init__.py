"""One file a format; `lqstats.readers.dispatch` registers them."""
