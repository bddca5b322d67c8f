"""Tables as people and their programs write them."""
import bz2
import gzip
import lzma
import re
from pathlib import Path

import numpy as np
import pytest
from runs import DATA, columns, record, refusal, run

pytestmark = pytest.mark.sanitize
CIRCLES = [(10, 2, 1), (24, 5, 1), (39, 3, 1)]
ROWS = "10 2 1\n24 5 1\n39 3 1\n"
SIZE_FIRST = "1 10 2\n1 24 5\n1 39 3\n"
BOX = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS "
SCALED = "ITEM: ATOMS id xs ys zs\n1 %s 0.2 0.5\n2 %s 0.5 0.5\n3 %s 0.3 0.5\n"
FRAME = BOX + "pp pp pp\n-10 90\n0 10\n0 1\n" + SCALED % (0.2, 0.34, 0.49)


def table(text):
    Path("table").write_text(text)
    return "table"


def circles(path, **keys):
    done = run("cylinders", cylinders=path, format="csv", **keys)
    return np.loadtxt(done.stdout.splitlines(), delimiter=",", skiprows=1, ndmin=2)[:, :3]


@pytest.mark.parametrize("text", [
    "0,0,1\n-2.5,1.5,1", "0 0\n-2.5  1.5\n", "X;Y\n0;0\n-2,5;1,5\n;\n",
    "My school, 2 fish\n\nRadius\tY\tx\n1\t0\t0\n1\t1,5\t\u22122,5\n",
    '"x","y","radius"\r\n"0","0","1"\r\n,,\r\n"-2.5","1.5","1"\r\n',
    'x,y\n0,0\n"-2,5","1,5"\n', "# y x\n0.0e+00 0.0e+00\n1.5e+00 -2.5e+00\n",
    "% saved\n   0.0000000e+00   0\n  -2.5000000e+00   1.5 # rear\n",
    ",x,y,r\n0,0,0,1\n1,-2.5,1.5,1\n", "\tx\ty\n0\t0\t0\n1\t-2.5\t1.5\n",
    "name, x (m), y (m)\nlead, 0, 0\nrear, -2.5, 1.5\n",
    "sep=;\n0;0;1\n-2,5;1,5;1", "0 0 1\n-2,5 1,5 1\n", "0, 0\n-2.5, 1.5,\n",
    "radius (mm)  y (mm)  x (mm)\n1 0 0\n1 1.5 -2.5\n", "# y [m] x [m]\n0 0\n1.5 -2.5\n",
    "# columns: y x\n0 0\n1.5 -2.5\n", "mass x y radius\n7 0 0 1\n7 -2.5 1.5 1\n",
    "A diamond school\n0 0 1\n-2.5 1.5 1\n",
    "x,,y\nm,,m\n0,,0\n-2.5,,1.5\n",
    "# the x and y of each fish\n0,0\n-2.5,1.5\n"])
def test_tables_as_people_save_them(text):
    for encoding in ("utf-8-sig", "utf-16"):
        Path("table").write_bytes(text.encode(encoding))
        found = columns("cylinders", cylinders="table", engine="fast")
        assert found[["x", "y", "radius"]].tolist() == [(0, 0, 1),
                                                        (-2.5, 1.5, 1)]


@pytest.mark.parametrize("text,cause", [
    ("x,y\n0,0\n\n5,5\n0,1\n", "rows 1 and 3 (lines 2 and 5) overlap"),
    ("".join(f"{3 * i},0\n" for i in range(10001)), "limit of 10000"),
    ("0,0,1\n3,5,1,5,1\n", "table:2: 5 columns"), ("", "no cylinders"),
    ("x,y,size\n0,0,2\n", "'size' is unknown"),
    ("0,0,1\n5,5\n", "table:2: radius"), ("0,0,0\n", "radius = 0"),
    ("0,O,1\n5,5,1\n", "table:1: y"), ("O,0\n5,5\n", "table:1: x"),
    ("0,0\n5,nan\n", "finite"), ("x;y\n1.234;0\n5,5;0\n", "ambiguous"),
    ("0,0\n#DIV/0!,5\n", "table:2: #DIV/0!"), ("#WERT!;5\n0;0", "spreadsheet"),
    ("radius_cm,x_m,y_m\n1,5,2\n", "'radius_cm' is unknown"), ("# r_i x_j y_k\n1 5 2", "header"),
    ("Index,East,North\n1,5,2\n", "header"), ("x_m,y_cm\n0,0", "header"),
    ("# x (m) y (m) diameter (cm)\n0 0 2", "differ"),
    ("# sizes are diameters\n0 0 2", "header"),
    ("x (m),y (m),r (mm)\n0,0,2", "(m) and (mm) differ"), ("x,y\nm,cm\n0,0", "differ"),
    ("0,1,2\n5.0,5.0,1.0\n", "table:1: this may be"),
    ("x\ty\tradius\tid\n\t9\t1\t2\n", "table:2: x"),
    ("x,z\n0,0\n", "header"), ("x,y,x\n0,0,1\n", "twice")])
def test_a_bad_table_is_named(text, cause):
    Path("table").write_text(text)
    assert cause in refusal("area", cylinders="table")


@pytest.mark.parametrize("path", sorted(DATA.glob("tables/clear/*")), ids=lambda path: path.name)
def test_clear_tables(path):
    assert circles(path).tolist() == list(map(list, CIRCLES))


@pytest.mark.parametrize("name,cause", [
    ("box_line.txt", "size of their box"), ("missing_first.txt", "--missing skip"),
    ("numpy_repr_first.csv", "NumPy's repr"), ("polar_comment.txt", "polar"),
    ("stars_first.txt", "Fortran"), ("thousands.csv", "thousands separator"),
    ("three_dimensions.csv", "z varies")])
def test_unclear_tables(name, cause):
    message = refusal("cylinders", cylinders=DATA / "tables/unclear" / name)
    assert cause in message and "decimal comma" not in message


@pytest.mark.parametrize("name,first", [("index_first.txt", [1, 10, 2]),
                                        ("pandas_numbered.csv", [0, 1, 2])])
def test_a_lawful_but_doubtful_table_has_a_note_whose_remedy_works(name, first):
    path = DATA / "tables/unclear" / name
    assert circles(path)[0].tolist() == first and len(circles(path)) == 4
    remedy = re.search(r"note: .*--columns (\S+)", run("cylinders", cylinders=path).stderr)[1]
    assert circles(path, columns=remedy)[:3].tolist() == list(map(list, CIRCLES))


@pytest.mark.parametrize("text,keys", [
    (FRAME, {}),
    (BOX + "xy xz yz pp pp pp\n-10 100 10\n0 10 0\n0 1 0\n" + SCALED % (0.18, 0.29, 0.46), {}),
    ("#PACKING\n#CONTAINER\nCircle\n1\n50 0 0\n#CONTENT\nCircle\n3\n" + SIZE_FIRST, {}),
    ('"","x","y"\n"1",10,2\n"2",24,5\n"3",39,3\n', {}), ("x y\n1 10 2\n2 24 5\n3 39 3\n", {}),
    ('"","V1","V2"\n"1",10,2\n"2",24,5\n"3",39,3\n', {}), ('"1" 10 2\n"2" 24 5\n"7" 39 3\n', {}),
    ("x y\nlead 10 2\nwing 24 5\ntail 39 3\n", {}), (",0,1\n0,10,2\n1,24,5\n2,39,3\n", {}),
    (" ,Label,Area,XM,YM,Skew\n" + "".join(
        f"1,a.gif,{np.pi!r},{x},{y},NaN\n" for x, y, _ in CIRCLES), {}),
    ("x (mm),y (mm),area (mm\u00b2)\n"
     + "".join(f"{x},{y},{np.pi!r}\n" for x, y, _ in CIRCLES), {}),
    ("x,y,z,frame\n10,2,0,4\n24,5,0.0,4\n39,3,0,4\n", {}),
    ("# column 1: radius\n# column 2: x, in mm\n# column 3: y\n" + SIZE_FIRST, {}),
    ("# (1) r (2) x (3) y\n" + SIZE_FIRST, {}), ("# 1=r, 2=x, 3=y\n" + SIZE_FIRST, {}),
    ("# Each row has radius, x and y.\n" + SIZE_FIRST, {}), ("3\nx y r\n" + ROWS, {}),
    ("# x y radius\n# converted from: x y diameter\n" + ROWS, {}), ("# row of three\n" + ROWS, {}),
    ("# symmetric about y = x\n# angle 45 deg\n" + ROWS, {}), ("# x(1) y(2) r(3)\n" + ROWS, {}),
    ("x y\n0 10 2\n1 24 5\n2 39 3\n", {}), ('"1",10,2\n"5",24,5\n"6",39,3\n', {}),
    ('"10" "2" 1\n"24" "5" 1\n"39" "3" 1\n', {}),
    ("x,y\n-,-\n10,2\n24,5\n39,3\n", {}),
    ("x y r\n-- -- --\n" + ROWS, {}), ("*********\n" + ROWS, {}),
    (SIZE_FIRST, dict(columns="radius,x,y")), ("# r theta\n10 2\n24 5\n39 3", dict(columns="x,y")),
    ("East;North;Feret\n10;2;2\n24;5;2\n39;3;2", dict(columns="y:north,x:EAST,diameter:Feret")),
    ("East;North;Feret\n10;2;2\n24;5;2\n39;3;2", dict(columns="x,y,diameter")),
    ("a b c 10 2\nd e f 24 5\ng h i 39 3\n", dict(columns="-,-,-,x,y")),
    ("x,y,z\n10,2,0\n24,5,7\n39,3,2\n", dict(columns="x:x,y:y,-:z")),
    ("x,y,marks\n10,2,30\n24,5,7\n39,3,2\n", dict(radius=1)),
    ("radius_m,x_m,y_m\n" + SIZE_FIRST.replace(" ", ","), {}), ("# r_i x_i y_i\n" + SIZE_FIRST, {}),
    ("# x_c y_c diameter\n10 2 2\n24 5 2\n39 3 2\n", {}), (ROWS.replace("\n", " ! a body\n"), {}),
    ("NA NA\n10 2\n24 5\nnan 1\n39 3\n", dict(missing="skip")),
    ("id,x,y\n1,10,2\n2,,\n3,24,5\n4,39,3\n", dict(missing="skip"))])
def test_layouts(text, keys):
    assert circles(table(text), **keys) == pytest.approx(np.array(CIRCLES), 1e-14)


@pytest.mark.parametrize("text,keys,cause", [
    (FRAME + FRAME, {}, "table:13: a second frame"), (2 * ("x y r\n" + ROWS), {}, "second frame"),
    (2 * ("3\n" + ROWS), {}, "second frame"), ("# t = 0\n0 0\n# t = 1\n5 5\n", {}, "second frame"),
    ("frame,x,y\n0,0,0\n1,5,5\n", {}, "frame varies"), ("4\n" + ROWS, {}, "announces 4 rows"),
    ("XM,YM,Slice\n0,0,1\n5,5,2\n", dict(columns="x:XM,y:YM"), "slice varies"),
    (SCALED % (0.1, 0.2, 0.3), {}, "fraction of a box"), ("x,y,aspect\n0,0,-2\n", {}, "aspect"),
    ("? ? 1\n" + ROWS, {}, "table:1: x"), ("[10, 2, 1]\n24, 5, 1\n", {}, "table:1: x"),
    ("************\n  24.0   5.0\n", {}, "Fortran"), ("null,null\n5,5\n", {}, "table:1: x"),
    ("60 20\n" + ROWS, {}, "start it with #"), ("# id east north\n" + ROWS, {}, "header"),
    ("10 2 1 the first body\n24 5 1\n", {}, "table:1"),
    ("x y\n1 2 0.5\n10 7 0.4\n", {}, "3 columns"),
    ("# x y\n" + ROWS, {}, "header"), ("# Time: 0\n0 0\n# Time: 1\n5 5\n", {}, "second frame"),
    ("# polar coordinates (r, theta)\n10 2\n", {}, "polar"), ("10\t2\n\t7\t1\n", {}, "table:2"),
    ("# third column is the area\n" + ROWS, {}, "header"), ("x,y,,name\n0,0,2,a\n", {}, "column 3"),
    ("# x, y, z positions of the fish\n" + ROWS, {}, "header"),
    ("# 1:id 2:u 3:v\n" + ROWS, {}, "header"),
    ("x;y\n10;2\n1.020;3\n", {}, "thousands"), ("x\ty\n1,020.5\t3\n", {}, "table:2"),
    (" \tXM\n1\t10\n2\t24\n", {}, "header"), ("x,y\n0,0\nend\n", dict(missing="skip"), "no row"),
    ("1 2 3 4\n", {}, "--columns"), ("x,y,r\n0,0,\n", dict(missing="skip"), "radius"),
    ("nan,nan\n", dict(missing="skip"), "no row has a place"),
    (ROWS, dict(radius=2), "column 3 gives the radius"), (ROWS, dict(radius=0), "positive"),
    (ROWS, dict(columns="-,x,y,radius"), "lists 4 columns"), (ROWS, dict(columns="x,x"), "once"),
    (ROWS, dict(columns="x,y,size"), "'size'"), (ROWS, dict(columns="x:a,y"), "all by header"),
    ("x y r\n" + ROWS, dict(columns="x:XM,y:y"), "'xm'"),
    ('"x" "y"\n"1" 10 2\n', dict(columns="x,y"), "names of the rows")])
def test_what_would_be_misread_is_refused(text, keys, cause):
    assert cause in refusal("cylinders", cylinders=table(text), **keys)


@pytest.mark.parametrize("text,keys,note", [
    ("0 0\nNA NA\n5 5\nnan 3\n", dict(missing="skip"), "table:2: 2 of 4 rows have no place"),
    ("x,y,radius,speed\n0,0,1,7\n", {}, "not used: speed"), ("0,0\n,\n5,5\n", {}, "empty rows"),
    ("# first y, then x\n0 0\n5 5\n", {}, "read as x, y"), ("2 100\n0 0\n5 5\n", {}, "their box"),
    ("V1,V2,V3\n1,10,2\n2,20,7\n", {}, "numbers the rows"), ("0 0\n# step 2\n5 5\n", {}, "one arr"),
    ("# x and y in mm, radius in um\n" + ROWS, {}, "several units"),
    ("east north size\n" + ROWS, {}, "taken for a title"), ("1,020\t3,500\n", {}, "decimal one")])
def test_what_is_left_out_is_told(text, keys, note):
    assert note in run("cylinders", cylinders=table(text), **keys).stderr


def test_the_keys_of_a_table_are_refused_for_a_pair():
    assert "--missing skip: this is for a table" in refusal("area", dx=3, dy=1, missing="skip")


def test_an_overlap_is_measured_and_its_remedies_work():
    path = table("0 0\n1.5 0\n0 1.9\n7 7\n7 9\n")
    message = refusal("cylinders", cylinders=path)
    assert "2 pairs overlap and 1 touches" in message and "overlap by 0.5;" in message
    dx, dy, radius = map(float, re.findall(r"--\w+ ([\d.]+)", message))
    assert dx == dy == pytest.approx(4 / 3, 1e-3) and radius == pytest.approx(0.75, 1e-3)
    for remedy in (dict(dx=dx, dy=dy), dict(radius=radius)):
        assert len(record("cylinders", cylinders=path, code=(0, 3), **remedy)) == 5


@pytest.mark.parametrize("keys,count", [
    (dict(cylinders="table", aspect=0.3, tilt="20deg"), "2 pairs overlap"),
    (dict(cylinders="table", outline="kite.dat", dx=1.1), "1 pair overlaps"),
    (dict(dx=1, dy=0.2, aspect=0.5), "1 pair overlaps"),
    (dict(separation=1, angle="10deg", outline="kite.dat"), "1 pair overlaps")], ids=str)
def test_an_overlap_of_shapes_has_the_least_remedies(keys, count):
    table("0 0\n1.5 0.3\n0.1 0.5\n7 7\n")
    Path("kite.dat").write_text("1 0\n0 0.4\n-1 0\n0 -0.3\n")
    message = run("walls", code=2, **keys).stderr.splitlines()[-1]
    stretch = {key: float(value) for key, value in re.findall(r"--(\w+) ([\d.]+)", message)}
    radius = stretch.pop("radius")
    assert count in message and stretch
    for short, code in ((1, 0), (0.995, 2)):
        run("walls", code=code, **{**keys, **{key: short * v for key, v in stretch.items()}})
        run("walls", code=code, radius=radius / short, **keys)


def test_overlapping_elements_are_counted():
    Path("three.dat").write_text("\n".join(f"{x} 0\n{x + 2} 0\n{x} 2\n" for x in (0, 0.5, 1)))
    assert "3 pairs do in all" in run("walls", outline="three.dat", code=2).stderr


@pytest.mark.parametrize("name,packer", [("gzip", gzip), ("bzip2", bz2), ("xz", lzma)])
def test_a_compressed_table_is_named(name, packer):
    Path("table").write_bytes(packer.compress(ROWS.encode()))
    assert f"compressed with {name}" in refusal("area", cylinders="table")
