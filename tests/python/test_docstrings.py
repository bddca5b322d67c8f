"""The examples in the docstrings of both packages, and what else help() shows."""
import dataclasses
import doctest
import importlib
import inspect
import os
import pathlib
import pkgutil
import pydoc
import subprocess
import sys

import numpy as np
import pytest
from runs import ROOT

import darwindrift
from darwindrift import Flow, library

PUBLIC = {name: getattr(darwindrift, name) for name in darwindrift.__all__}
WITH_EXAMPLES = [
    f"{package}.{module.name}" for package in ("darwindrift", "driftplot")
    for module in pkgutil.iter_modules([str(ROOT / "analysis" / package)])
    if ">>>" in (ROOT / "analysis" / package / f"{module.name}.py").read_text()]


@pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
@pytest.mark.parametrize("name", ["darwindrift", "driftplot", *WITH_EXAMPLES])
def test_the_examples(name):
    """Each may take for granted the public names of darwindrift, np and pathlib."""
    module = importlib.import_module(name)
    failed, tried = doctest.testmod(module, extraglobs=dict(PUBLIC, np=np, pathlib=pathlib),
                                    optionflags=doctest.ELLIPSIS)
    assert (failed, tried) == (0, inspect.getsource(module).count(">>> "))


def test_the_packages_example_agrees_with_darwins_theorem():
    """The added mass of a pair is a series, which needs nothing of the program."""
    dx, dy, n = 3, 1, np.arange(2, 40)
    b = np.arccosh(np.hypot(dx, dy) / 2)
    along, across = (1 + 2 * np.sum(sign ** (n - 1) * (np.sinh(b) / np.sinh(n * b)) ** 2)
                     for sign in (-1, 1))
    assert f"{2 * np.pi * (along * dx**2 + across * dy**2) / 10:.6f}" in darwindrift.__doc__


@pytest.mark.parametrize("kind", [Flow, darwindrift.Area], ids=lambda kind: kind.__name__)
def test_every_public_method_has_an_example(kind):
    members = inspect.getmembers(kind, lambda it: inspect.isroutine(it) or isinstance(it, property))
    public = {name: member for name, member in members if not name.startswith("_")}
    assert public and [name for name, member in public.items() if ">>>" not in member.__doc__] == []


def test_each_result_documents_its_fields():
    kinds = [kind for kind in PUBLIC.values()
             if dataclasses.is_dataclass(kind) and hasattr(kind, "to_dataset")]
    assert len(kinds) == 10
    for kind in kinds:
        for field in dataclasses.fields(kind):
            assert f"\n{field.name} : {field.metadata['dimensions']}" in kind.__doc__
    assert "mixing : length³ in the plane, length⁴ in space\n" in darwindrift.Mixing.__doc__


def test_help_lists_the_keys():
    text = pydoc.render_doc(Flow, renderer=pydoc.plaintext)
    for key in library.keys():
        if key.commands != "sweep" and key.name != "format":
            assert f"|  {key.name.replace('-', '_')}  " in text
    assert '"refuse" (default), "skip"' in " ".join(Flow.__doc__.split())
    assert "--" not in Flow.__doc__.replace("---", "").replace("--\n", "")


def test_importing_loads_neither_the_library_nor_pandas():
    program = """
import sys, darwindrift
assert not darwindrift.library.library.cache_info().currsize
repr(darwindrift.Flow.pair(3, 1).profile(2))
print(sorted({"pandas", "xarray"} & set(sys.modules)))"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True,
                          env=dict(os.environ, PYTHONPATH=str(ROOT / "analysis")))
    assert (done.stdout, done.stderr) == ("[]\n", "")
