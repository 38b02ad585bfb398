"""Named things that are imported on first use, and that users can add to."""

from collections.abc import Iterator
from importlib import import_module
from typing import Generic, TypeVar

from preyevo.common.errors import InputError, suggest

Item = TypeVar("Item")


class Registry(Generic[Item]):
    """Maps a name to an item. Built-in ones are given as "module:attribute" within `package`."""

    def __init__(self, what: str, package: str, built_in: dict[str, str]) -> None:
        self._what, self._package, self._built_in = what, package, built_in
        self.added: dict[str, Item] = {}

    def __iter__(self) -> Iterator[str]:
        return iter([*self._built_in, *self.added])

    def __getitem__(self, name: object) -> Item:
        if name not in list(self):
            raise InputError(f"unknown {self._what} '{name}'. {suggest(str(name), self)}")
        if name in self.added:
            return self.added[str(name)]
        module, attribute = self._built_in[str(name)].split(":")
        return getattr(import_module(f"{self._package}.{module}"), attribute)

    def add(self, name: str, item: Item) -> None:
        if name in self._built_in:
            raise InputError(f"'{name}' is a built-in {self._what}. Choose another name.")
        self.added[name] = item
