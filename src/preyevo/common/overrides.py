"""Changing nested tables of settings by dotted keys, as `--set section.key=value` does."""

import copy
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from preyevo.common.errors import InputError


def apply(tables: Mapping[str, Any], settings: Mapping[str, Any] | None) -> dict[str, Any]:
    """A copy of `tables` with each dotted key set. A whole section is merged, not replaced."""
    result = copy.deepcopy(dict(tables))
    for key, value in (settings or {}).items():
        if "." not in key and isinstance(value, Mapping):
            result = apply(result, {f"{key}.{name}": item for name, item in value.items()})
            continue
        *path, last = key.split(".")
        table = result
        for name in path:
            table = table.setdefault(name, {})
            if not isinstance(table, dict):
                raise InputError(f"'{key}' cannot be set, as '{name}' is not a table.")
        table[last] = value.tolist() if hasattr(value, "tolist") else copy.deepcopy(value)
    return result


def parse(assignments: Iterable[str] | None) -> dict[str, Any]:
    """Read KEY=VALUE texts. A value is TOML, or else a plain word."""
    settings = {}
    for assignment in assignments or ():
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {assignment}: write it as KEY=VALUE, as in prey.count=50.")
        try:
            settings[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            settings[key] = text
    return settings
