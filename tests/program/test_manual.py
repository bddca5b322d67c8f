"""The manual's links, its bibliography and its diagram. test_install.py runs its examples."""
import re

import numpy as np
import pytest
from manual import BLOCK, PAGES, ROOT

from darwindrift import Flow
from tools import draw_geometry


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_its_file_and_heading(page):
    broken = []
    for name, anchor in re.findall(r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)', prose(page)):
        target = page.parent / name if name else page
        if not target.exists() or anchor and anchor not in anchors(target):
            broken.append(f"{name}#{anchor}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    assert [page.name for page in others if f"(docs/{page.name})" not in prose(readme)] == []


def test_the_bibliography_has_every_work_that_the_source_cites():
    listed = (ROOT / "docs/bibliography.md").read_text()
    cited = set()
    for path in ROOT.glob("src/**/*.[ch]"):
        for comment in re.findall(r"/\*.*?\*/", path.read_text(), re.S):
            cited.update(re.findall(r'(?:[A-Z][a-z]+|et al\.), "([A-Z\d][^"]{10,})"',
                                    re.sub(r"\s*\n\s*\*\s*", " ", comment)))
    assert len(cited) > 30
    assert [title for title in cited if f'"{title}' not in listed] == []


def test_the_diagram_shows_the_drift_and_its_area():
    laboratory = draw_geometry.draw().axes[1]
    curves = {line.get_label(): line.get_xydata() for line in laboratory.lines}
    xi, heights = curves["profile"].T
    start, end = curves["path"][[0, -1]]
    assert start == pytest.approx([0, end[1]], abs=1e-4)
    assert end[0] == pytest.approx(np.interp(end[1], heights, xi), 1e-3)
    shown = (xi[1:] + xi[:-1]) @ np.diff(heights) / 2
    whole = Flow.pair(draw_geometry.DX, draw_geometry.DY, engine="fast").area().added_mass
    assert 0.9 * whole < shown < whole  # the rest lies above and below the picture
