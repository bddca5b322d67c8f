"""The mixing that a sweep's bodies would give if they were far apart."""
from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from .program import Arrangement
from .sweep import Sweep


def mixing_apart(sweep: Sweep, distance: float) -> float:
    """A circle of radius a mixes a^3 times as much as a unit one does in a passage of L / a."""
    radii, counts = np.unique(np.ones(2) if sweep.cylinders is None else sweep.cylinders[:, 2],
                              return_counts=True)
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "one.csv"
        table.write_text("0,0,1\n")
        alone = Arrangement(cylinders=table).run("mixing", distance=distance / radii)["mixing"]
    return float(np.sum(counts * radii ** 3 * alone))
