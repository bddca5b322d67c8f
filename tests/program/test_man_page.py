"""The man page is made from the table of keys."""
from runs import ROOT

from tools.make_man_page import make_page


def test_it_is_up_to_date():
    page = make_page() + "\n"
    assert all(word in page for word in (r"\-\-frame\-rate", ".B stripes", ".B volume"))
    assert (ROOT / "docs/drift.1").read_text() == page, "run make man"
