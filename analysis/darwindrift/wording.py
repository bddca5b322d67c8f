"""From the words of the command line to Python's.

The C library and driftplot write their messages with flags, as in `give --missing skip`. A caller
in Python reads `give missing="skip"`, which can be pasted into the call.
"""
from __future__ import annotations

import contextlib
import contextvars
import json
import os
import re
from typing import Any, Iterator

# Whole phrases, which have no word-for-word translation.
PHRASES = {"drift --help lists them": "help(Flow) lists them",
           "drift export and drift-plot convert it": "open_sweep reads it",
           "a table goes after --cylinders": "a table is read by Flow.from_table",
           "a sweep's file goes after --output": "a sweep's file is read by open_sweep",
           "; redirect its standard output": "",
           "number over frame-rate": "number over frame_rate",
           "only sweep takes a list": "only run_sweep takes a list",
           ", with a decimal point and no decimal comma": "",
           "a comma is ambiguous here: one value is wanted, with a decimal point, not a decimal "
           "comma": "one value is wanted, and no list or decimal comma",
           "drift mixing": "Flow.mixing", "drift sweep": "run_sweep", "drift export": "open_sweep",
           "drift status": "open_sweep"}
CONSTRUCTORS = ("cylinders", "spheres", "tracks")  # flags that are also methods of Flow
SWITCHES = ("overwrite", "redo", "dry-run", "paired")  # flags that stand with no value
TEXTS = ("columns", "output", "title", "job", "outline", *CONSTRUCTORS)  # never numbers
# After a flag, any other plain word is the rest of the sentence.
CHOICES = ("refuse|skip|auto|smooth|polygon|cvode|fast|elliptic|series|prime|adaptive|paper|full"
           "|none|one|yes|no|inf|nan")
HYPHENATED = r"[yz]-inf|frame-rate|(?:paper|max)-[a-z]+|(?:length|time)-unit"
NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf|nan)"
NAME = r"[a-z][a-z0-9]*(?:-[a-z]+)*"
QUOTED = r"'.*?'(?![^\s,;:.?)])"
WORD_END = r"(?=[,;:.]?(?:\s|$))"
# The library cuts a value to this length when it repeats it.
SHOWN_LENGTH = 56

_users_texts: contextvars.ContextVar[tuple[str, ...]] = contextvars.ContextVar("texts", default=())
_speaking_flags = False


class Worded(str):
    """A message in its final words, which is not translated again."""


@contextlib.contextmanager
def speaking_flags() -> Iterator[None]:
    """For a command: in this context the messages of all threads keep their flags."""
    global _speaking_flags
    before, _speaking_flags = _speaking_flags, True
    try:
        yield
    finally:
        _speaking_flags = before


@contextlib.contextmanager
def keeping(*values: Any) -> Iterator[None]:
    """In this context messages repeat these texts and paths as they are, even if they look like
    flags. Other values are passed over. A text in single quotes is always kept."""
    texts = [os.fsdecode(value) for value in values if isinstance(value, (str, bytes, os.PathLike))]
    token = _users_texts.set((*_users_texts.get(), *filter(None, texts)))
    try:
        yield
    finally:
        _users_texts.reset(token)


def keyword(key: str) -> str:
    return key.replace("-", "_")


def literal(key: str, text: str) -> str:
    """The Python for a key's value, as the command line spells it."""
    if key not in TEXTS:
        if text in ("yes", "no"):
            return str(text == "yes")
        numbers = [item.removesuffix("rad") for item in text.split(",")]
        if all(re.fullmatch(NUMBER, item) for item in numbers):
            listed = ", ".join(re.sub("inf|nan", r"np.\g<0>", item.removesuffix(".0"))
                               for item in numbers)
            return listed if len(numbers) == 1 else f"[{listed}]"
    return json.dumps(text, ensure_ascii=False)


def _flag_pattern(given: list[str]) -> str:
    """A flag with its value, if it has one. That may be one of the user's own."""
    shown = [text if len(text) <= SHOWN_LENGTH else text[:SHOWN_LENGTH] + "..." for text in given]
    values = [*(re.escape(text) + "(?=: )" for text in [*shown, ""]), QUOTED, CHOICES,
              r"(?!--)(?![a-z]+" + WORD_END + r")[^\s(]\S*?"]
    return rf"--(?P<key>{NAME})(?![\w-]| = )(?: (?P<value>{'|'.join(values)}){WORD_END})?"


def _argument(key: str, value: str | None, given: list[str]) -> str:
    if key in CONSTRUCTORS and value in (None, "FILE"):
        return f"Flow.{key}"
    if value is None:
        return f"{keyword(key)}=True" if key in SWITCHES else f"`{keyword(key)}`"
    if value not in given and re.fullmatch(r"[A-Z]+(\.h5)?|X,Y(,Z)?", value):  # a placeholder
        return f"{keyword(key)}=" + (f"({value.lower().replace(',', ', ')})" if "," in value else
                                     "...")
    if value not in given and re.fullmatch(QUOTED, value):
        value = value[1:-1]
    return f"{keyword(key)}={literal(key, value)}"


def _call(command: str, flags: str) -> str:
    """A whole command line, as a call of Flow.measure."""
    from .library import library
    of_flow: list[str] = []
    others = [f'"{command}"']
    for flag in re.finditer(_flag_pattern([]), flags):
        describes_flow = library().drift_key_describes_flow(flag["key"].encode())
        (of_flow if describes_flow else others).append(_argument(flag["key"], flag["value"], []))
    return f"Flow({', '.join(of_flow)}).measure({', '.join(others)})"


def in_python(message: str) -> str:
    """The message with keywords for its flags, unless a command is speaking."""
    if _speaking_flags or isinstance(message, Worded):
        return message
    given = sorted(_users_texts.get(), key=len, reverse=True)
    # The first of these to match at a place wins. Those with no name are kept as they are.
    parts = [r"(?::|, row )\d+: (?:unknown key .*|[a-z-]+ = )",  # the user's own line
             *(re.escape(text) for text in given if re.search(r"\S \S", text)),
             r"(?<=did you mean )'(?P<meant>[a-z-]+)'",
             rf"(?<![^\s(]){QUOTED}",
             r"(?<=as in: )drift (?P<command>[a-z]+)(?P<flags> --.*)",
             rf"(?P<phrase>{'|'.join(map(re.escape, PHRASES))})(?![\w.])",
             *(re.escape(text) + r"(?=:)" for text in given if text.startswith("--")),
             rf"(?<![^\s(]){_flag_pattern(given)}(?P<more>(?= --))?",
             rf"(?<!\S)(?P<setting>missing|curve|engine|model|rule|interaction) = "
             rf"(?P<choice>{CHOICES})\b",
             rf"(?P<hyphenated>(?<=the key ){NAME}|(?<!\S)(?:{HYPHENATED})(?= = ))"]

    def translate(found: re.Match[str]) -> str:
        if found["meant"]:
            return repr(keyword(found["meant"]))
        if found["command"]:
            return _call(found["command"], found["flags"])
        if found["phrase"]:
            return PHRASES[found["phrase"]]
        if found["key"]:
            return _argument(found["key"], found["value"], given) + "," * (found["more"] == "")
        if found["setting"]:
            return _argument(found["setting"], found["choice"], [])
        return keyword(found[0]) if found["hyphenated"] else found[0]

    return Worded(re.sub("|".join(parts), translate, message))
