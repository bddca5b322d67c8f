"""python -m figures FOLDER: draws every figure, from the program's output."""
from __future__ import annotations

import os
import shlex
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

from driftplot import (Arrangement, Sweep, animate, load_sweep, plot_bodies, plot_displacement,
                       plot_distribution, plot_map, plot_mixing, plot_pair_maps, plot_paths,
                       plot_profiles, plot_sheet, plot_stripes, plot_tracks, plot_upstream)
from driftplot.program import find_program
from driftplot.style import line_style, new_figure, save

JOBS = Path(__file__).resolve().parents[2] / "jobs"
ANGLES = dict(tandem="0", angled="pi/4", transverse="pi/2")
LABELS = dict(tandem=r"tandem, $\lambda = 0$", angled=r"angled, $\lambda = \pi/4$",
              transverse=r"transverse, $\lambda = \pi/2$")


def sweep(folder: Path, name: str, in_space: bool = False) -> Sweep:
    output = folder / f"{name}.h5"
    subprocess.run([*shlex.split(os.environ.get("MPIRUN", "mpirun")), find_program(),
                    "sweep", str(JOBS / f"{name}.conf"), f"--output={output}",
                    "--engine=fast", *["--profiles=no"] * (not in_space)], check=True)
    return load_sweep(output)


def pair(name: str) -> Arrangement:
    return Arrangement(separation=3, angle=ANGLES[name], engine="fast")


def roundoff() -> Any:
    """Far away the velocity is the small difference of the flow and the stream."""
    figure = new_figure(9, 4)
    left, right = figure.subplots(1, 2)
    x = np.geomspace(2, 1e28, 300)

    def speed(digits: int) -> Any:
        rows = pair("angled").run("velocity", x=x, y=0, digits=digits)
        return np.hypot(rows["u"], rows["v"])

    exact = speed(120)
    for i, digits in enumerate((16, 25, 34, 50)):
        found, style = speed(digits), dict(zorder=5 - i, **line_style(i))
        left.loglog(x, np.maximum(found, 1e-70), label=f"{digits} digits", **style)
        right.loglog(x, np.maximum(np.abs(found / exact - 1), 1e-16), **style)
    left.set(xlabel="$x$", ylabel=r"$|\mathbf{u}(x, 0)|$", ylim=(1e-58, 1))
    right.set(xlabel="$x$", ylabel="its relative error, against 120 digits")
    left.legend()
    return figure


def against_separation(found: Sweep, from_limit: bool) -> Any:
    figure = new_figure()
    axes = figure.add_subplot()
    for i, name in enumerate(("tandem", "transverse")):
        ratio = found.area[i] / found.own_area
        axes.plot(found.x, np.abs(ratio - 1) if from_limit else ratio,
                  label=LABELS[name], **line_style(i))
        if not from_limit:
            axes.plot(2, ratio[0], "o", color=line_style(i)["color"])
            axes.annotate(f"{ratio[0]:.10f}", (2, ratio[0]), (10, -8 + 6 * i),
                          textcoords="offset points")
    if from_limit:
        axes.set(xscale="log", yscale="log", ylabel=r"$|D - 2\pi|\,/\,2\pi$")
    else:
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set_ylabel(r"$D\,/\,2\pi$")
    axes.set_xlabel("$r$")
    axes.legend()
    return figure


def against_wake(found: Sweep) -> Any:
    """After Melkoumian and Protas, "Wake effects on drift in two-dimensional inviscid
    incompressible flows"."""
    figure = new_figure()
    axes = figure.add_subplot()
    area, least = found.area[0], found.area[0].argmin()
    axes.plot(found.x, area, label="drift area $D$", **line_style(0))
    axes.plot(found.x, found.others["trapped_area"][0], label="trapped area", **line_style(1))
    axes.axhline(np.pi, color="black", linewidth=0.8, label=r"$\pi$, with no wake")
    axes.plot(found.x[least], area[least], "o", color=line_style(0)["color"])
    axes.annotate(f"least near $r_0$ = {found.x[least]:.2f}", (found.x[least], area[least]),
                  (-12, -16), textcoords="offset points")
    axes.set(xlabel="distance of the vortices from the centre, $r_0$", ylabel="area",
             xlim=found.x[[0, -1]], ylim=(0, 1.05 * area.max()))
    axes.legend()
    return figure


def draw_arrangement(folder: Path, name: str) -> None:
    if name not in ANGLES:
        school = Arrangement(cylinders=JOBS / "diamond.csv", engine="fast")
        save(plot_paths(school), folder / "paths-school.png")
        return
    save(plot_paths(pair(name), title=LABELS[name] + ", $r = 3$"), folder / f"paths-{name}.png")
    animate(pair(name), folder / f"animation-{name}.gif")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        list(pool.map(draw_arrangement, 4 * [folder], [*ANGLES, "school"]))
    whole = sweep(folder, "paper-map")
    spheres = Arrangement(dimensions=3, separation=3, angle=ANGLES["angled"])
    fish = Arrangement(tracks=JOBS / "fish.csv", radius=10, interaction="none")
    passages, rim = sweep(folder, "passage-map"), sweep(folder, "passage-circle")
    figures: dict[str, Callable[[], Any]] = {
        "roundoff": roundoff,
        "separation": lambda: against_separation(sweep(folder, "paper-separation"), True),
        "profiles": lambda: plot_profiles({LABELS[name]: pair(name) for name in ANGLES}),
        "map": lambda: plot_map(whole, contact=sweep(folder, "paper-circle")),
        "contact": lambda: against_separation(sweep(folder, "paper-contact"), False),
        "map-error": lambda: plot_map(whole, "error"),
        "map-mixing": lambda: plot_map(whole, "mixing"),
        "map-school": lambda: plot_map(sweep(folder, "diamond")),
        "wake": lambda: against_wake(sweep(folder, "wake")),
        "paths-wake": lambda: plot_paths(Arrangement(wake=1.8)),
        "displacement": lambda: plot_displacement(pair("angled"), 10),
        "stripes": lambda: plot_stripes(pair("angled"), 12),
        "mixing": lambda: plot_mixing(pair("angled")),
        "distribution": lambda: plot_distribution(pair("angled"), 10, 0.01),
        "map-spheres": lambda: plot_pair_maps({
            "two cylinders": (sweep(folder, "map"), sweep(folder, "map-contact")),
            "two spheres": (sweep(folder, "spheres-map", True),
                            sweep(folder, "spheres-contact", True))}),
        "profiles-spheres": lambda: plot_upstream(spheres),
        "sheet-spheres": lambda: plot_sheet(spheres),
        "bodies-spheres": lambda: plot_bodies(spheres),
        "tracks": lambda: plot_tracks(fish),
        "stripes-tracks": lambda: plot_stripes(fish),
        **{f"map-passage-{distance}": partial(plot_map, passages, "passage_mixing", rim, distance)
           for distance in (1, 10, 100)}}
    for name, make in figures.items():
        save(make(), folder / f"{name}.png")
    print(f"The figures are in {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
