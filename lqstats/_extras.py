"""Optional dependencies, loaded on use."""

from collections.abc import Iterator
from contextlib import contextmanager


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import in the block into one line that names what to install."""
    try:
        yield
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {error.name or 'a missing package'}: install lqstats with its "
            f"'{extra}' extra (in a clone: pip install \".[{extra}]\")",
            name=error.name,
        ) from None
