"""Telling the user of keywords: the list in help(Flow), from the library's own table of keys, and
a suggestion for one that is mistyped."""
from __future__ import annotations

import difflib
import inspect
import textwrap
from typing import Any, Iterable, TypeVar

from .library import Key, MissingLibrary, keys, library
from .wording import keyword, literal

Kind = TypeVar("Kind", bound=type)
WIDTH = 96  # help() indents each line by 4
NAME_WIDTH = 14


def _entry(key: Key, with_commands: bool) -> str:
    text = key.help
    choices = key.form.split("|")
    if key.default in choices and key.default:
        text += "; one of " + ", ".join(
            literal(key.name, word) + " (default)" * (word == key.default) for word in choices)
    elif key.default or key.form in ("", "yes|no"):  # a switch is off unless it is given
        text += f" ({literal(key.name, key.default or 'no')})"
    if with_commands:
        text += f" [{', '.join(name for name in key.commands.split('|') if name != 'sweep')}]"
    return textwrap.fill(text, WIDTH, initial_indent=keyword(key.name).ljust(NAME_WIDTH),
                         subsequent_indent=" " * NAME_WIDTH, break_on_hyphens=False)


def _section(title: str, listed: Iterable[Key], with_commands: bool) -> str:
    return "\n".join([title, "-" * len(title), *(_entry(key, with_commands) for key in listed)])


def list_keys() -> str:
    """Those of a sweep alone are left to run_sweep, and `format` to the command."""
    of_flow = [key for key in keys() if library().drift_key_describes_flow(key.name.encode())]
    others = [key for key in keys()
              if key not in of_flow and key.commands != "sweep" and key.name != "format"]
    return (_section("Keywords of every constructor, with their defaults", of_flow, False) + "\n\n"
            + _section("Keywords of Flow.measure, and the measurements that take them", others,
                       True))


def check_keywords(method: str, given: Iterable[str], known: list[str]) -> None:
    """It raises a TypeError, as Python would."""
    for name in given:
        if name in known:
            continue
        near = difflib.get_close_matches(name.lower(), known, 1)
        if library().drift_key_describes_flow(name.encode(errors="replace")):
            advice = "give it when the flow is made"
        elif near:
            advice = f"did you mean {near[0]!r}?"
        else:
            advice = "it takes " + (", ".join(known) or "none")
        raise TypeError(f"Flow.{method}() got an unexpected keyword argument {name!r}; {advice}")


class _WithKeys:
    """A docstring that is made when it is read, so that importing needs no library."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __get__(self, instance: Any, owner: Any = None) -> str:
        try:
            return f"{self.text}\n\n{list_keys()}"
        except MissingLibrary as fault:
            return f"{self.text}\n\nThe keywords cannot be listed, since {fault}"


def listing_keys(kind: Kind) -> Kind:
    """Ends a class's docstring with the list."""
    setattr(kind, "__doc__", _WithKeys(inspect.cleandoc(kind.__doc__ or "")))
    return kind
