"""Files of points, as airfoil programs and spreadsheets write them."""
from pathlib import Path

import numpy as np
import pytest
from runs import columns, messages, run
from shapes import circle, naca, save_points

pytestmark = pytest.mark.sanitize
UPPER, LOWER = naca(20)
SELIG = np.r_[UPPER[::-1], LOWER[1:]]


def lines(points, form="{:.6f} {:.6f}", end="\n"):
    return "".join(form.format(z.real, z.imag) + end for z in points)


def read(text, **keys):
    Path("foil.dat").write_bytes(text.encode())
    done = run("walls", outline="foil.dat", format="csv", **keys)
    return done.stdout, messages(done)


@pytest.mark.parametrize("text,said", [
    ("NACA 2412\r\n" + lines(SELIG, end="\r\n"), "Selig's order; 39 points; 1 long"),
    ("2412\tfoil\n39\n" + lines(SELIG), "2 corners"),
    ("FOIL\n  20.  20.\n\n" + lines(UPPER) + "\n" + lines(LOWER), "Lednicer's order, with counts"),
    ("FOIL\n  22.  18.\n\n" + lines(UPPER) + "\n" + lines(LOWER), "the counts are 22 and 18"),
    (lines(UPPER) + lines(LOWER), "Lednicer's order, without counts"),
    ("FOIL\n-2.0 3.0 -2.5 3.5\n" + lines(SELIG, "{:.7E} {:.7E}").replace("E", "D"), "limits"),
    ("FOIL\n" + lines(SELIG) + "\nDrawn in 1998, and 12% thick.\n", "words after the last point"),
    ("Name,FOIL\nChord(mm),1\n,\nAirfoil surface,\nX(mm),Y(mm)\n" + lines(SELIG, "{},{}")
     + ",\nCamber line,\nX(mm),Y(mm)\n0,0\n0.5,0.02\n1,0\n", "no outline, and are not used"),
    ("x;y\n" + lines(SELIG, "{:.6f};{:.6f}").replace(".", ","), "39 points"),
    ("y,x\n" + lines(SELIG, "{1},{0}"), "39 points"),
    (lines(SELIG[::-1]), "39 points"), (lines(np.r_[SELIG, SELIG[0]]), "smooth curve")])
def test_every_layout_gives_the_same_wall(text, said):
    wall, notes = read(text)
    assert wall == read(lines(SELIG))[0] and said in notes


def test_percent_of_chord_is_used_as_it_stands():
    assert "100 long" in read(lines(100 * UPPER) + lines(100 * LOWER))[1]


@pytest.mark.parametrize("between", ["999. 999.\n", "\n"])
def test_several_elements_are_several_bodies(between):
    Path("two.dat").write_text("TWO\n" + lines(SELIG) + between + lines(SELIG + 0.5j))
    assert set(columns("walls", outline="two.dat")["body"]) == {1, 2}


def test_curve_chooses_how_points_are_joined():
    for curve, count, said in (("auto", 6, "polygon with 6"), ("smooth", 6, "curve with 0"),
                               ("auto", 60, "curve with 0"), ("polygon", 60, "polygon with 60")):
        assert said in run("walls", outline=save_points(circle(count)), curve=curve).stderr


@pytest.mark.parametrize("text,cause", [
    (lines(SELIG[:9]) + "0.5 O.1\n" + lines(SELIG[9:]), "foil.dat:10"),
    (lines(SELIG[:9]) + "0.5\n" + lines(SELIG[9:]), "foil.dat:10"),
    ("50\n" + lines(SELIG), "announces 50"), ("0 0 0\n1 0 1\n0 1 2\n", "varies"),
    ("x,y\nabout 1,0\n" + lines(SELIG, "{},{}"), "foil.dat:2"),
    (",0\n" + lines(SELIG, "{},{}"), "foil.dat:1"),
    ("only words\n", "no points")])
def test_doubtful_files_are_refused(text, cause):
    Path("foil.dat").write_text(text)
    assert cause in run("walls", outline="foil.dat", code=2).stderr
