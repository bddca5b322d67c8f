"""What is shipped, and what it asks of users. `make test-oldest` shows that the bounds are true."""
import json
import re

from runs import ROOT

PROJECTS = [(ROOT / name).read_text() for name in ("pyproject.toml", "analysis/pyproject.toml")]


def line(key, project):
    return re.search(rf"^{key} = (.*)", project, re.M)[1]


def bounds():
    items = re.findall('"(.*?)"', line("dependencies", PROJECTS[0]))
    return dict(item.split(">=") for item in items)


def test_both_distributions_and_the_manual_give_the_same_bounds():
    for key in ("dependencies", "requires-python"):
        assert line(key, PROJECTS[0]) == line(key, PROJECTS[1])
    manual = (ROOT / "docs/install.md").read_text().lower()
    python = line("requires-python", PROJECTS[0]).strip('">=')
    for name, version in {"python": python, **bounds()}.items():
        assert re.search(rf"{name}\s{version}\b", manual), name


def test_what_a_module_imports_as_it_loads_is_a_dependency():
    modules = [*ROOT.glob("analysis/darwindrift/*.py"), *ROOT.glob("analysis/driftplot/*.py")]
    imported = {name for module in modules
                for name in re.findall(r"^(?:import|from) (\w+)", module.read_text(), re.M)}
    # Python 3.9 has no list of its own modules, so they are told by their place.
    foreign = {name for name in imported - {"darwindrift", "driftplot"}
               if "-packages" in getattr(__import__(name), "__file__", "")}
    assert "numpy" in foreign
    assert {name.replace("PIL", "pillow") for name in foreign} <= set(bounds())


def test_the_notebook_is_committed_without_outputs():
    cells = json.loads((ROOT / "analysis/examples/tour.ipynb").read_text())["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert code and not any(cell["outputs"] or cell["execution_count"] for cell in code)
