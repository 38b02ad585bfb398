"""The one error that a user's mistake raises."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A problem that the user can mend. The message names the cause and the mend."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    names = list(known)
    near = difflib.get_close_matches(word.lower(), names, n=1)
    return f"Did you mean '{near[0]}'?" if near else f"Use one of: {', '.join(names)}."
