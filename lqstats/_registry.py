"""Tables of families and of methods, of which a program loads only those that it names."""

from collections import UserDict
from importlib import import_module
from typing import Any, TypeVar

Entry = TypeVar("Entry")


class Registry(UserDict[str, Entry]):
    """Each entry is given by its place in `package`, as "module.attribute"."""

    def __init__(self, package: str, **places: Any) -> None:
        super().__init__(places)
        self.package = package

    def __getitem__(self, name: str) -> Entry:
        if isinstance(place := self.data[name], str):
            module, attribute = place.split(".")
            self.data[name] = getattr(import_module(f"{self.package}.{module}"), attribute)
        return self.data[name]
