"""check_layers.py BUILD: checks which of the files in src depend on which.

A file depends on the headers that it includes, and on the files whose symbols its object uses.
A header and the source of the same name count as one.
"""
from __future__ import annotations

import graphlib
import re
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2] / "src"
# Each may depend only on those before it.
LAYERS = ("base", "input", "flow", "path", "measure", "api", "store", "sweep", "cli")
# All that a layer may include, beside its own headers and <drift/drift.h>.
INTERFACES = {"cli": ("base/", "input/", "api/problem", "store/store", "sweep/sweep"),
              "sweep": ("base/", "api/problem", "path/request", "store/store"),
              "store": ("base/", "api/catalogue", "flow/kind"),
              "measure": ("base/", "input/", "flow/flow", "flow/kind", "path/"),
              "path": ("base/", "flow/flow", "flow/arrangement", "flow/field/")}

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
        graph.setdefault(module(path, SOURCE), set()).update(
            re.findall(r'^#include "(.*)\.h"', path.read_text(), re.MULTILINE))
    return graph


def symbol_uses(objects: Path, modules: set[str]) -> Graph:
    owners: dict[str, str] = {}
    used: Graph = {}
    for path in objects.rglob("*.o"):
        name = module(path, objects)
        if name not in modules:  # left by a source that is gone
            continue
        listing = subprocess.run(["nm", "-gP", path], capture_output=True, text=True, check=True)
        for symbol, kind, *_ in map(str.split, listing.stdout.splitlines()):
            if kind == "U":
                used.setdefault(name, set()).add(symbol)
            else:
                owners[symbol] = name
    return {name: {owners[s] for s in symbols if s in owners} for name, symbols in used.items()}


def layer(name: str) -> str:
    return name.split("/")[0]


def faults(included: Graph, used: Graph) -> list[str]:
    found = []
    graph = {name: (others | used.get(name, set())) - {name} for name, others in included.items()}
    for name, others in sorted(graph.items()):
        for other in sorted(others):
            if LAYERS.index(layer(other)) > LAYERS.index(layer(name)):
                found.append(f"{name} depends on {other}, which is in a higher layer")
            elif (other in included[name] and layer(other) != layer(name)
                  and not other.startswith(INTERFACES.get(layer(name), ("",)))):
                found.append(f"{name} includes {other}.h, which is no interface for it")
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
    used = symbol_uses(build / "src", set(included))
    found = faults(included, used) if used else [f"{build} has no objects"]
    found += localised_calls()
    print("\n".join(found) or "The layers are in order.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
