"""The manual's pages, and a way to run their examples as a reader would.

A page's sh and python blocks run in order, in one folder, and a c block is saved as example.c. The
python blocks share their names, as a notebook's cells do. A text block that directly follows a
block is what that prints on standard output, but for spacing; `...` in it stands for anything.
"""
import doctest
import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)
END = "\0"  # of what one block has printed


def examples(page):
    """The language, the code and the expected output of each block that is run."""
    return [block for block in BLOCK.findall(page) if block[0] in ("c", "python", "sh")]


def check_examples(page, prefix):
    from runs import shell

    blocks = examples(page)
    Path("blocks.json").write_text(json.dumps(blocks))
    shell(f'"$PYTHON" -u "{__file__}" blocks.json > printed.txt', prefix=prefix)
    *printed, _ = Path("printed.txt").read_text().split(END)
    assert len(printed) == len(blocks) and any(printed)
    for (_, code, wanted), got in zip(blocks, printed):
        assert not wanted or doctest.OutputChecker().check_output(
            wanted, got, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        ), f"{code}\nprints\n{got}\nand not\n{wanted}"


def run_blocks(blocks):
    names = {"__name__": "__main__"}
    for language, code, _ in blocks:
        if language == "c":
            Path("example.c").write_text(code)
        elif language == "sh":
            subprocess.run(["bash", "-ec", code], check=True)
        else:
            exec(code, names)
        print(end=END)


if __name__ == "__main__":
    run_blocks(json.loads(Path(sys.argv[1]).read_text()))
