"""One cache for weights and tables: bounded in bytes and safe across threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
T = TypeVar("T")

# Charged for every entry, so that small ones cannot pile up without limit.
_ENTRY_BYTES = 2048


class ByteCache:
    """Drops the least recently used values once their `nbytes` pass `capacity`."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.nbytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, build: Callable[..., T], *args: Any) -> T:
        with self._lock:
            entry = self._entries.get(key)
            if entry is not None:
                self._entries.move_to_end(key)
                return cast(T, entry[0])
        # Built outside the lock: builders use the cache too, and a race only repeats work.
        value = build(*args)
        size = getattr(value, "nbytes", 0) + _ENTRY_BYTES
        with self._lock:
            if size <= self.capacity and key not in self._entries:
                self._entries[key] = value, size
                self.nbytes += size
                while self.nbytes > self.capacity:
                    self.nbytes -= self._entries.popitem(last=False)[1][1]
        return value


CACHE = ByteCache(32 * 2**20)


def cached(build: Callable[P, T]) -> Callable[P, T]:
    """Memoise a function of hashable positional arguments in the shared cache."""

    @wraps(build)
    def lookup(*args: Any) -> T:
        return CACHE.get((build, args), build, *args)

    return cast(Callable[P, T], lookup)
