"""check_layers.py BUILD: checks which of the files in src depend on which.

A file depends on the headers that it includes, and on the files whose symbols its object uses.
A header and the source of the same name count as one.
"""
from __future__ import annotations

import graphlib
import itertools
import re
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2] / "src"
# The families of solvers. None may depend on another, and of the rest only the catalogue on any.
FAMILIES = ("streamline", "tracer")
# Each may depend only on those before it, and the same within a family.
LAYERS = ("base", "numerics", "input", "job", *FAMILIES,
          "catalogue", "api", "grid", "store", "sweep", "cli")
FAMILY_LAYERS = ("margins", "flow", "path", "measure", "api", "plugin")
# All that a layer may include, beside its own headers and <drift/drift.h>.
INTERFACES = {
    "cli": ("base/", "input/", "api/", "store/store", "sweep/sweep"),
    "sweep": ("base/", "numerics/instruction_sets", "numerics/lapack",
              "grid/", "store/store"),
    "store": ("base/", "grid/layout"),
    "catalogue": ("job/plugin", *(f"{family}/plugin" for family in FAMILIES)),
    "streamline/measure": ("base/", "numerics/", "job/", "streamline/margins",
                           "streamline/flow/flow", "streamline/flow/family", "streamline/path/"),
    "streamline/path": ("base/", "numerics/", "streamline/margins", "streamline/flow/flow",
                        "streamline/flow/arrangement", "streamline/flow/field/")}
# Neither engine may depend on the other.
ENGINES = ("streamline/path/cvode/", "streamline/path/simd/")

# These follow the host program's locale. The library has its own in base/base.c.
LOCALISED = re.compile(r"\b(\w*printf|\w*scanf|strto(?:d|f|ld)|atof|strfrom[dfl])\(")
LIBRARY = LAYERS[:LAYERS.index("store")]

Graph = dict[str, set[str]]


def module(path: Path, root: Path) -> str:
    """A kernel has an object for each instruction set."""
    return re.sub(r"_(baseline|avx2|avx512)$", "", str(path.relative_to(root).with_suffix("")))


def includes() -> Graph:
    graph: Graph = {}
    for path in SOURCE.rglob("*.[ch]"):
        if path.parent.name == "setup":  # no part of the program
            continue
        graph.setdefault(module(path, SOURCE), set()).update(
            re.findall(r'^#include "(.*)\.h"', path.read_text(), re.MULTILINE))
    return graph


def symbol_uses(objects: Path) -> Graph:
    owners: dict[str, str] = {}
    used: Graph = {}
    for path in objects.rglob("*.o"):
        name = module(path, objects)
        if not (SOURCE / f"{name}.c").exists():  # left by a source that is gone
            continue
        listing = subprocess.run(["nm", "-gP", path], capture_output=True, text=True, check=True)
        for symbol, kind, *_ in map(str.split, listing.stdout.splitlines()):
            if kind == "U":
                used.setdefault(name, set()).add(symbol)
            else:
                owners[symbol] = name
    return {name: {owners[s] for s in symbols if s in owners} for name, symbols in used.items()}


def layer(name: str) -> str:
    """Such as `sweep`, or within a family `streamline/flow`."""
    folders = name.split("/")
    return "/".join(folders[:2 if folders[0] in FAMILIES else 1])


def height(name: str) -> tuple[int, int]:
    top, _, within = layer(name).partition("/")
    return LAYERS.index(top), FAMILY_LAYERS.index(within) if within else 0


def fault(name: str, other: str, is_included: bool) -> str | None:
    """What is wrong with one dependence, if anything."""
    own, theirs = name.split("/")[0], other.split("/")[0]
    if theirs in FAMILIES and own not in (theirs, "catalogue"):
        who = "another family" if own in FAMILIES else "the frame"
        return f"{name} depends on {other}, but {who} must know nothing of {theirs}"
    if height(other) > height(name):
        return f"{name} depends on {other}, which is in a higher layer"
    if any(name.startswith(one) and other.startswith(two)
           for one, two in itertools.permutations(ENGINES, 2)):
        return f"{name} depends on {other}, which is another engine's"
    if (is_included and layer(other) != layer(name)
            and not other.startswith(INTERFACES.get(layer(name), ("",)))):
        return f"{name} includes {other}.h, which is no interface for it"
    return None


def faults(included: Graph, used: Graph) -> list[str]:
    graph = {name: (others | used.get(name, set())) - {name} for name, others in included.items()}
    found = [text for name, others in sorted(graph.items()) for other in sorted(others)
             if (text := fault(name, other, other in included[name]))]
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        found.append("a circle of dependence: " + " <- ".join(error.args[1]))
    return found


def localised_calls() -> list[str]:
    return [f"{module(path, SOURCE)} calls {name}; use format_text or number_read"
            for folder in LIBRARY for path in sorted((SOURCE / folder).rglob("*.[ch]"))
            if path != SOURCE / "base/base.c" for name in LOCALISED.findall(path.read_text())]


def main(build: Path) -> int:
    included = includes()
    used = symbol_uses(build / "src")
    found = faults(included, used) if used else [f"{build} has no objects"]
    found += localised_calls()
    print("\n".join(found) or "The layers are in order.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
