"""Random bodies and outlines, written in random combinations of the layouts that are read."""
from dataclasses import dataclass, field

import numpy as np

PLACES = [("x", "y"), ("X", "Y"), ("XM", "YM"), ("POSITION_X", "POSITION_Y"), ("x (mm)", "y (mm)"),
          ("body.x", "body.y"), ("X#wcentroid", "Y#wcentroid"), ("centroid-1", "centroid-0"),
          ("x_px", "y_px"), ("Center_X", "Center_Y")]
FRAMES = ["frame", "frame_idx", "time_s", "Time (s)", "FrameID", "Slice", "t", "ImageNumber"]
TEXTS = ["big; old", "a, b", "fish #1", "wow!", "it's", "12 May", "a|b", "\u00e9t\u00e9", "none"]
TITLES = ["School of 12 March", "# exported by a tracker", "% version 2.1", "Run 7, tank B",
          "! a remark"]


@dataclass
class Case:
    text: str
    keys: dict
    truth: object  # None if the file must be refused
    unused: list = field(default_factory=list)  # the columns that a note must name


class Writer:
    """One file's punctuation."""

    def __init__(self, draw):
        self.draw = draw
        self.separator = self.pick([",", ",", ", ", ";", "\t", " ", "   ", " \t "])
        self.spaced = " " in self.separator and "," not in self.separator
        self.decimals = self.pick([0, 2, 2, 4, 7])
        self.form = self.pick(["{:.%df}" % self.decimals, "{!r}", "{:.12e}"])
        self.decimal_comma = self.separator in (";", "\t") and self.chance(0.4)
        self.quote_all = not self.spaced and self.chance(0.1)

    def pick(self, choices):
        return choices[self.draw.integers(len(choices))]

    def chance(self, p):
        return self.draw.random() < p

    def round(self, values):
        return np.round(values, self.decimals) + 0.0

    def cell(self, value):
        if isinstance(value, (int, np.integer)):
            text = str(value)
        elif isinstance(value, str):
            text = value
        else:
            text = self.form.format(float(value)).replace(".", "," if self.decimal_comma else ".")
        parts = isinstance(value, str) and (self.separator[0] in text.replace(" (", "(")
                                            or (self.spaced and not text))
        return f'"{text}"' if parts or self.quote_all else text

    def line(self, cells):
        return self.separator.join(map(self.cell, cells))

    def text(self, lines):
        return self.pick(["\n", "\r\n"]).join(lines) + self.pick(["", "\n", "\n\n"])


def _size_columns(w, radii, ellipses):
    """The columns, and the radius, aspect and tilt that they stand for."""
    count = len(radii)
    if not ellipses:
        name, factor = w.pick([("radius", 1), ("R", 1), ("Diameter", 2), (None, 0)])
        return ({name: factor * radii} if name else {},
                np.c_[radii if name else np.ones(count), np.ones(count), np.zeros(count)])
    aspects = w.draw.choice([0.25, 0.5, 0.75] if w.decimals else [2.0], count)
    degrees = w.round(w.draw.uniform(-90, 90, count))
    columns = w.pick([{"radius": radii, "aspect": aspects},
                      {"major": 2 * radii, "minor": 2 * radii * aspects}])
    columns = {name: w.round(values) for name, values in columns.items()}
    if "minor" in columns:
        aspects = columns["minor"] / columns["major"]
    tilt = w.pick([{"tilt (deg)": degrees}, {"Tilt [\u00b0]": degrees}, {"tilt_deg": degrees},
                   {"tilt": [w.cell(value).strip('"') + "deg" for value in degrees]}])
    return {**columns, **tilt}, np.c_[radii, aspects, np.radians(degrees)]


def _other_columns(w, count):
    columns = {"id": np.arange(count) + 1, "name": [f"fish{k}" for k in range(count)],
               "note": [w.pick(TEXTS) for _ in range(count)], "z": np.zeros(count),
               "speed": w.round(w.draw.uniform(1, 9, count)), "score": np.ones(count)}
    return {name: values for name, values in columns.items() if w.chance(0.25)}


def _header(w, names):
    style = w.pick(["plain"] * 4 + ["comment", "trackmate"])
    if style == "comment":
        return ["# " + w.line(names)]
    if style == "trackmate" and not w.spaced:
        return [w.line([name.upper() for name in names]), w.line(names), w.line(names)]
    return [w.line(names)]


def _add_frames(w, case, columns, names):
    """The same bodies a little further on, in another frame."""
    x, count = next(iter(columns)), len(next(iter(columns.values())))
    numbers = w.pick([(0, 1), (7, 6), (100, 250)])
    both = {name: [*values, *values] for name, values in columns.items()}
    both[x] = [*columns[x], *w.round(columns[x] + 1)]
    both[w.pick(names)] = np.repeat(numbers, count)
    if w.chance(0.7):
        case.keys["frame"] = numbers[0]
    else:
        case.truth = None
    return both


def random_table(draw):
    """Its truth is rows of x, y, radius, aspect, tilt."""
    w, count = Writer(draw), int(draw.integers(1, 10))
    sites = draw.permutation(100)[:count]
    x, y = (w.round(40 * v - 150 + draw.uniform(-7, 7, count)) for v in divmod(sites, 10))
    named = w.chance(0.85)
    sizes, shapes = _size_columns(w, w.round(draw.uniform(1, 4, count)), named and w.chance(0.3))
    case = Case("", {}, np.c_[x, y, shapes])
    columns = {**dict(zip(w.pick(PLACES), (x, y))), **sizes}
    if named:
        columns.update(_other_columns(w, count))
        case.unused = [name for name in ("speed", "score") if name in columns]
        if not sizes and w.chance(0.8):
            case.keys["radius"] = 1
    elif "Diameter" in sizes:
        case.keys["columns"] = "x,y,diameter"
    place = list(columns)[:2]
    framed = named and w.chance(0.3)
    if framed:
        columns = _add_frames(w, case, columns, FRAMES + ["shot"] * (count > 1))
    names = [str(name) for name in draw.permutation(list(columns))] if named else list(columns)
    rows = [list(row) for row in zip(*(columns[name] for name in names))]
    if w.chance(0.15):
        lost = [w.pick(["nan", "NA", "inf", ""]) if name in place else "lost" if name == "name"
                else 99 if name == "id" else value for name, value in zip(names, rows[0])]
        if "shot" not in names:
            rows.insert(draw.integers(len(rows) + 1), lost)
            case.keys["missing"] = "skip"
    if not framed and count > 4 and "missing" not in case.keys and w.chance(0.3):
        label, total = w.pick([("Total", np.sum), ("Mean", np.mean), ("Yhteensa", np.sum)])
        if w.decimals or total is np.sum:
            rows.append([label if name in ("id", "name")
                         else "" if isinstance(columns[name][0], str)
                         else w.round(total(columns[name])) for name in names])
    lines = [w.line(row) for row in rows]
    header = _header(w, names) if named else []
    if named and not w.spaced and header[0][0] != "#" and w.chance(0.2):  # pandas's index
        header = [w.separator + line for line in header]
        lines = [f"{k}{w.separator}{line}" for k, line in enumerate(lines)]
    if w.chance(0.2):
        lines.insert(draw.integers(len(lines) + 1), w.pick(["", "# checked"]))
    case.text = w.text([w.pick(TITLES)] * w.chance(0.3) + header + lines)
    return case


def _surfaces(w):
    """Both from the nose to the tail, at the same x."""
    count, chord = w.draw.integers(6, 30), w.pick([100, 250, 1000]) * (10 if w.decimals == 0 else 1)
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = w.draw.uniform(0.2, 0.5) * np.sqrt(x) * (1.02 - x)
    camber = 0.1 * w.draw.random() * x * (1 - x)
    return [w.round(chord * np.c_[0.5 + x, camber + side * half]) for side in (1, -1)]


def random_outline(draw):
    """Its truth is the rows of x, y round it."""
    w = Writer(draw)
    upper, lower = _surfaces(w)
    ring = np.r_[upper[::-1], lower[1:]]
    case = Case("", {}, ring)
    layout = w.pick(["ring", "ring", "named", "named", "lednicer", "four", "three", "aerodyn",
                     "numbered", "napari"])
    if layout in ("ring", "named", "numbered", "napari"):
        ring = np.roll(ring[::w.pick([1, -1])], draw.integers(len(ring)), 0)
        ring = np.r_[ring, ring[:w.pick([0, 1])]]
    lines = [w.line(point) for point in ring]
    if layout == "ring":
        lines.insert(w.pick([0, 1, 1, len(lines) // 2]), w.pick(["", "# a remark"]))
    elif layout == "named":
        columns = {**dict(zip(w.pick([*PLACES, ("x/c", "y/c")]), ring.T)),
                   **_other_columns(w, len(ring))}
        case.unused = [name for name in ("speed", "score") if name in columns]
        if w.chance(0.3):
            columns = _add_frames(w, case, columns, FRAMES)
        names = [str(name) for name in draw.permutation(list(columns))]
        lines = _header(w, names) + [w.line(row) for row in zip(*(columns[name] for name in names))]
    elif layout == "lednicer":
        lines = ([w.line([float(len(upper))] * 2), ""] * w.chance(0.7) + [w.line(p) for p in upper]
                 + [""] * w.chance(0.7) + [w.line(p) for p in lower])
    elif layout == "four":
        names = w.pick([None, "xu yu xl yl", "x y x y", "X_upper Y_upper X_lower Y_lower",
                        "x1 y1 x2 y2"])
        lines = [w.line(names.split())] if names else []
        lines += [w.line(row) for row in np.c_[upper, lower[::w.pick([1, -1])]]]
    elif layout == "three":
        names = w.pick([None, "x yu yl", "x upper lower", "x/c zu/c zl/c"])
        lines = [w.line(names.split())] if names else []
        lines += [w.line(row) for row in np.c_[upper, lower[:, 1]]]
    elif layout == "aerodyn":
        count = f"{len(ring) + 1}" + w.pick(["  NumCoords  ! with the reference", "", " ! points"])
        reference = w.line(w.round([0.5 * upper[-1, 0], 0]))
        lines = [count, *["! reference point"] * w.chance(0.7), reference,
                 *["! shape"] * w.chance(0.7), *lines]
    elif layout == "numbered":
        lines.insert(0, w.line([0, 1]))
        if w.chance(0.5):
            case.keys["columns"] = "x:0,y:1"
    else:
        lines = [w.line(["index", "shape-type", "vertex-index", "axis-0", "axis-1"])] + [
            w.line([0, "polygon", k, y, x]) for k, (x, y) in enumerate(ring)]
    if layout != "aerodyn" and w.chance(0.4):
        lines.insert(0, w.pick([*TITLES, "NACA 2412", "CLARK Y AIRFOIL", "E 205"]))
    case.text = w.text(lines)
    return case
