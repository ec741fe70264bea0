"""Gauge files to annual series: see `read`."""

from lqstats.readers.dispatch import read
from lqstats.readers.record import ReadError, Record

__all__ = ["ReadError", "Record", "read"]
