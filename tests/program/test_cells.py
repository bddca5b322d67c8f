"""The rule of the one reader: each line and column is used, named in a note, or refused; and the
flags that a refusal gives do mend it."""
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from runs import DATA, columns, messages, refusal, run

pytestmark = pytest.mark.sanitize
FILES = DATA / "files"
FIRST, SECOND = "x,y\n10,20\n40,25\n", "x,y\n14,21\n44,26\n"
DEEPLABCUT = "scorer" + ",DLC" * 6 + "\n%s\ncoords" + ",x,y,likelihood" * 2 + (
    "\n0,10,20,0.9,40,25,0.8\n1,14,21,0.9,44,26,0.8\n")
ANIMALS = DEEPLABCUT % ("individuals,a,a,a,b,b,b\nbodyparts" + ",head" * 6)
PARTS = DEEPLABCUT % "bodyparts,head,head,head,tail,tail,tail"
DUMP = ("ITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n"
        "0 %d\n0 100\n0 1\nITEM: ATOMS id xs ys\n1 %s\n2 %s\n")
ELLIPSES = "x,y,radius,aspect,tilt (deg)\n60,50,20,0.25,30\n200,60,20,0.5,-60\n"
REGIONPROPS = (",label,area,centroid-0,centroid-1,%s,orientation\n"
               f"0,1,314,50,60,40,10,{np.pi / 3!r}\n1,2,628,60,200,40,20,{-np.pi / 6!r}\n")
SQUARE = "0 0\n2 0\n2 2\n0 2\n"
FOIL = "1 0\n0.6 0.06\n0.2 0.07\n0 0\n0.2 -0.04\n0.6 -0.03\n"


def saved(text, name="file"):
    if isinstance(text, Path):
        return text
    Path(name).write_text(text)
    return name


def walls(key, text, *flags):
    """The points, and the notes."""
    done = run("walls", *flags, format="csv", **{key: saved(text)})
    return np.loadtxt(done.stdout.splitlines(), delimiter=",", skiprows=1), messages(done)


def assert_same_bodies(key, text, plain, *flags):
    found, notes = walls(key, text, *flags)
    np.testing.assert_allclose(found, walls(key, plain)[0], atol=1e-12)
    return notes


def remedy(message, flag):
    return [flag, shlex.split(re.findall(flag + r" ('[^']*'|\S+)", message)[-1].rstrip(",;"))[0]]


def short(value):
    return value.name if isinstance(value, Path) else str(value)[:24]


@pytest.mark.parametrize("name,plain,flags", [
    ("side_by_side.dat", "foil.dat", ""), ("aerodyn.txt", "foil.dat", ""),
    ("napari_polygon.csv", "oval.txt", ""), ("blank_after_first.csv", "oval.txt", ""),
    ("pandas_numbered.csv", "oval.txt", "--columns x:0,y:1")])
def test_reported_outlines(name, plain, flags):
    assert_same_bodies("outline", FILES / name, FILES / "right" / plain, *flags.split())


@pytest.mark.parametrize("name,plain,flags,note", [
    ("total_row.csv", None, "", "total_row.csv:5: the row 'total'"),
    ("trackmate.csv", None, "", "QUALITY"), ("degree_sign.csv", None, "", ""),
    ("semicolon_in_cell.csv", None, "", ""),
    ("trackmate.csv", None, "--columns x:POSITION_X,y:Y,radius:R", ""),
    ("hash_in_name.csv", "10 20\n50 30\n90 60\n", "", "X#wcentroid"),
    ("lost_as_inf.csv", "0 0\n5 1\n", "--missing skip", "1 of 3 rows"),
    ("two_frames.csv", "14.5 21.5\n44.5 26.5\n", "--frame 1", "2 of 4 rows")])
def test_reported_tables(name, plain, flags, note):
    plain = plain or FILES / "right" / name
    assert note in assert_same_bodies("cylinders", FILES / name, plain, *flags.split())


def test_imagej_gives_circles_and_the_columns_for_its_ellipses():
    path = FILES / "fitted_ellipses.csv"
    notes = assert_same_bodies("cylinders", path, "x,y,area\n50,50,314.159\n50,80,314.159\n"
                               "110,60,314.159\n")
    assert_same_bodies("cylinders", path, FILES / "right" / path.name, *remedy(notes, "--columns"))


@pytest.mark.parametrize("axes", ["axis_major_length,axis_minor_length",
                                  "major_axis_length,minor_axis_length"])
def test_regionprops_gives_ellipses(axes):
    """An orientation is the angle from the y axis towards the x axis, up to a half turn."""
    assert_same_bodies("cylinders", REGIONPROPS % axes, ELLIPSES.replace("-60", "120"))


@pytest.mark.parametrize("text,plain,flags", [
    ("x,y,major,minor,tilt\n60,50,40,10,30deg\n200,60,40,20,-60deg\n", ELLIPSES, ""),
    ("x,y,radius,aspect,tilt\nm,m,m,,deg\n60,50,20,.25,30\n200,60,20,.5,-60\n", ELLIPSES, ""),
    ("60 50 40 10 -30\n200 60 40 20 60\n", ELLIPSES, "--columns x,y,major,minor,-tilt[deg]"),
    ("x,y,r,aspect,phi\n60,50,20,.25,30\n200,60,20,.5,-60\n", ELLIPSES, "--columns tilt:phi[deg]"),
    ("x    y  diameter  height\n10  20  2 \t 1.7\n7 7 0  1.2\n40  25  2 \t 4.1\n", FIRST, ""),
    ("x,y,area\n10,20,%r\n7,7,\n40,25,%r\n" % (np.pi, np.pi), FIRST, "--missing skip"),
    ("10,20,big; old\n40,25,a|b\n", FIRST, "--columns x,y"),
    ("name\tx\ty\nfish 1, big\t10\t20\nfish 2\t40\t25\n", FIRST, ""),
    ("Spot #,name,colour,x,y\n1,fish #1,#FF0000,10,20\n2,fish #2,#00ff00,40,25 # rear\n",
     FIRST, ""),
    (" ,Label,X,Y\n1,a,10,20\n2,a,40,25\n3,Mean,25,22.5\n4,SD,21,3.5\n5,Max,40,25\n", FIRST, ""),
    ('note,x,y\n"two\n\n""lines""",10,20\n"and\n7,7",40,25\n', FIRST, ""),
    (ELLIPSES.replace(" (deg)", "\uff08deg\uff09"), ELLIPSES, ""),
    ("id,x,y\nSD,10,20\nSE,40,25\n", FIRST, ""), ("Centroid_1,Centroid_2" + FIRST[3:], FIRST, ""),
    ("x_mm,y_mm,area,radius_mm\n10,20,99,1\n40,25,99,1\n", FIRST, ""),
    ("x,y,name,aspect\n10,20,fish # 1,0.5\n", "x,y,aspect\n10,20,0.5\n", ""),
    ("X1 Y1 X2 Y2\n10 20 40 25\n14 21 44 26\n", SECOND, "--columns x:X*,y:Y* --frame 1"),
    ("axis-0,axis-1,axis-2\n0,20,10\n1,21,14\n1,26,44\n", SECOND, "--frame 1"),
    ("# time step = 1\n# t = 0\n10 20\n40 25\n# t = 1\n14 21\n44 26\n", FIRST, "--frame 0"),
    ("Frame 0\n0 0\nFrame 1\nFrame 2\n14 21\n44 26\n", SECOND, "--frame 2"),
    (DUMP.replace("\n2\n", "\n0\n").split("1 %s")[0] % (0, 9)
     + DUMP % (1, 100, ".1 .2", ".4 .25"), FIRST, "--frame 1"),
    ("x y\n10.0, 20.0\n40.0, 25.0\n", FIRST, ""), ("10\t20\t#\tlead\n40\t25\n", FIRST, ""),
    ("name,x,y\nMin,10,20\nMax,40,25\n", FIRST, ""), (FIRST + "Grand total:,45\n", FIRST, ""),
    ("x,y,radius,arrival_time\n10,20,1,3\n40,25,1,8\n", FIRST, ""),
    ("ID,TRACK_ID,x,y\n1,0,10,20\n2,0,40,25\n", FIRST, ""),
    ("f,x1,y1,x2,y2\n0,10,20,40,25\n", FIRST, "--columns x:x*,y:y*"),
    (ANIMALS, SECOND, "--frame 1"), (PARTS, "44 26", "--frame 1 --columns x:tail.x,y:tail.y"),
    (PARTS, FIRST, "--frame 0 --columns x:*.x,y:*.y"),
    (DUMP % (0, 100, ".1 .2", ".4 .25") + DUMP % (50, 200, ".07 .21", ".22 .26"), SECOND,
     "--frame 50"),
    ("# t = 0\n10 20\n40 25\n# t = 0.5\n14 21\n44 26\n", SECOND, "--frame 0.5"),
    (FIRST + SECOND, SECOND, "--frame 1"),
    ("2\n10 20\n40 25\n2\n14 21\n44 26\n", FIRST, "--frame 0"),
    ("0 10 20\n0 40 25\n0.30000000000000004 14 21\n0.30000000000000004 44 26\n", SECOND,
     "--frame 0.3 --columns t,x,y")], ids=short)
def test_tables_that_are_read(text, plain, flags):
    assert_same_bodies("cylinders", text, plain, *flags.split())


@pytest.mark.parametrize("name", ["frame_idx", "time_s", "Time (s)", "FrameID", "ImageNumber",
                                  "shot"])
@pytest.mark.parametrize("flags", ["", "--columns x:x,y:y", "--columns -,x,y"])
def test_frames_under_any_name_are_refused_and_the_remedies_work(name, flags):
    text = f"{name},x,y\n3,10,20\n3,40,25\n4,14,21\n4,44,26\n"
    message = refusal("walls", *flags.split(), cylinders=saved(text))
    assert "file:4:" in message and "--frame 3." in message
    assert_same_bodies("cylinders", text, FIRST, *flags.split(), "--frame", "3")
    assert_same_bodies("cylinders", text, FIRST + SECOND[4:], *remedy(message, "--columns"))


@pytest.mark.parametrize("text,flags,cause", [
    (FILES / "two_frames.csv", "", "frame_idx varies"), (ANIMALS, "", "--frame 0"),
    (PARTS, "--columns -,x,y", "--frame 0"), (PARTS, "--frame 0", "x:head.x,y:head.y"),
    ("fish,k,x,y\na,0,10,20\nb,0,40,25\nb,1,90,3\na,1,70,5\n", "--radius 1", "k varies"),
    ("id,x,y\n1,10,20\n2,40,25\n1,70,5\n", "", "id is 1 again"),
    (FILES / "two_frames.csv", "--frame 7", "nearest is --frame 1"),
    (FIRST, "--frame 0", "would do nothing"), (FIRST + SECOND, "--frame 2", "the file has 2"),
    ("frame,x,y\n0,10,20\n,40,25\n", "--frame 0", "needs a number"),
    ("x,y,r\n0,0,1\n-6,4,0.75\n-7,-2,1.25\n-13,2,3\n", "", "file:5: this row holds the sums"),
    ("x,y,r\n0,0,1\n-6,4,0.75\n-7,-2,1.5\n-4.33,0.67,1.08\n", "", "the means"),
    ("id,x,y\n1,10,20\n2,40,25\n,50,45\n", "", "the sums"),
    ("X,Y,Major,Minor,Angle\n0,0,4,1,30\n", "", "tilt:-Angle[deg]"),
    ("x,y,r,aspect,heading\n0,0,1,0.5,30\n", "", "may be the shapes' tilt"),
    ("name,x,y\nA,1,2\nB,25,4\nMean,13,3\nEcart-type,17,1.4\n", "", "another statistic"),
    ("name,x,y,r\nA,1.3,2.7,1\nB,25.2,4.1,1\nC,7.7,19.6,1\nCentre,11.4,8.8,3\n", "", "the means"),
    ("Label,X,Y\ns.tif:1,0,0\ns.tif:1,10,0\ns.tif:2,7,9\ns.tif:2,23,1\n", "", "label varies"),
    ("k,x,y,r\n0,0,0,.1\n0,5,0,.1\n1,5.3,0,.1\n1,0.3,0,.1\n", "", "k varies"),
    ("10 20 40 25\n14 21 44 26\n", "--columns x,y,x,y", "taken for a frame"),
    ("# x y r\n0 0 1\n# r x y\n1 10 2\n", "", "another order"),
    ("# t = 0\n# x y r\n0 0 1\n# t = 1\n# x y area\n0 0 2\n", "--frame 1", "another order"),
    ("x,y,bubble\n0,0,0.3\n5,0,0.4\n", "", "'bubble' is unknown"),
    ("x,y,mass,Nucleus_Area\n0,0,7,3\n", "", "area:Nucleus_Area"),
    ("name,x,y\nbob,-,-\nal,5,0\n", "", "x is missing"),
    ("x_mm,y_mm,r (px)\n0,0,1", "", "differ"),
    (REGIONPROPS.replace(repr(np.pi / 3), "60") % "major_axis_length,minor_axis_length", "",
     "orientation_deg"),
    ("name,x,y\nA,0,0\nB,-6,4\nC,-7,-2\nAll,-13,2\n", "", "the sums"),
    ("x,y,a,b\n0,0,2,1\n", "", "semi-axes"), ("x,y,r\n0,0,1\n5,5,0\n", "", "--missing skip"),
    ("x,y,r,aspect,tilt (deg)\n0,0,1,.5,3\n", "--columns tilt:tilt[rad]", "header has it in deg"),
    ("WorldX,WorldY,WorldZ\n0,0,0\n5,5,1\n", "", "worldz varies"),
    ("centroid-0,centroid-1,centroid-2\n0,0,0\n1,5,5\n", "", "centroid-0 varies"),
    ("head.x,head.y,tail.x,tail.y\n0,0,5,5\n", "", "both head.x and tail.x"),
    ("vel_x,vel_y\n0,0\n5,5\n", "", "not understood"),
    (FIRST, "--columns major:x", "a minor")], ids=short)
def test_tables_that_are_refused(text, flags, cause):
    assert cause in refusal("walls", *flags.split(), cylinders=saved(text))


@pytest.mark.parametrize("formation", [
    "0,0\n-3,2\n-3,-2\n-6,0\n", "3,3\n3,-3\n-3,3\n-3,-3\n0,0\n", "-4,0,1\n4,0,1\n0,0,2\n",
    "0,0\n3,0\n6,0\n9,0\n18,0\n", "0,0\n12,0\n0,9\n4,3\n", "0,0,1\n10,0,2\n20,0,3\n30,0,6\n",
    "13,1,1\n1,10,1\n1,-8,1\n5,1,3\n"])
def test_a_formation_may_end_with_its_sum_or_its_centre(formation):
    assert walls("cylinders", formation)[0][-1, 0] == formation.count("\n")


def test_each_line_and_column_that_is_not_used_is_named():
    extra = [f"intensity_of_channel_{k}" for k in range(30)]
    notes = walls("cylinders", "A school\nof two\n# a remark\n" + ",".join(["x,y,r", *extra]) + "\n"
                  + "".join(f"{start},1{',7' * 30}\n" for start in ("0,0", "#9,9", "5,5")))[1]
    assert "file:1: 'A school' is taken for a title" in notes and "up to line 2" in notes
    assert "file:6:" in notes and "remark'" not in notes
    assert re.findall(r"intensity\w+", notes) == extra
    assert walls("cylinders", "# a remark\nid,x,y,note\n1,0,0,big\n2,5,5,small\n")[1] == ""


@pytest.mark.parametrize("text,plain,flags", [
    ("x,yu,yl\n0,0,0\n0.2,0.07,-0.04\n0.6,0.06,-0.03\n1,0,0\n", FOIL, ""),
    ("A FOIL\n0 0 0\n0.2 0.07 -0.04\n0.6 0.06 -0.03\n1 0 0\n", FOIL, ""),
    ("Upper,,Lower,\nx,y,x,y\n0,0,.2,-.04\n.2,.07,.6,-.03\n.6,.06,1,0\n1,0,,\n", FOIL, ""),
    ("x,a,b\n0,0,0\n.2,.07,-.04\n.6,.06,-.03\n1,0,0\n", FOIL, "--columns x:x,y:a,y:b"),
    ("xu yu xl yl\n0 0 .2 -.04\n.2 .07 .6 -.03\n.6 .06 1 0\n1 0\n", FOIL, ""),
    ("x yu yl\n0 ..... 0\n.2 .07 -.04\n.6 .06 -.03\n1 0\n", FOIL, ""),
    ("T10 airfoil\n" + FOIL.replace("0 0\n", "0 0\nT10 lower\n"), FOIL, ""),
    ("0 0\n4 0\n4 2\n# top\n3 5\n0 6\n-1 3\n", "0 0\n4 0\n4 2\n3 5\n0 6\n-1 3\n", ""),
    ("x y\n" + FOIL.replace("\n", " 0\n"), FOIL, ""),
    ("x\ty\nStation\tOrdinate\n0\t0\n\t2\t0\n2\t2\n0\t2\n", SQUARE, ""),
    ("7\n0.25 0\n" + FOIL, FOIL, ""), ("! reference\n0.25 0\n! shape\n" + FOIL, FOIL, ""),
    ('"DEFAULT" InterpOrd\n1 NonDimArea\n7 NumCoords ! all\n.25 0\n' + FOIL
     + "1 NumTabs\n0.75 Re\n-180 0 0.5 0\n", FOIL, ""),
    (FOIL + "\n28/12/2005 modified on 08/05/2006\nhttp://example.org/?p=1\n", FOIL, ""),
    ('"x" "y"\n"1" 0 0\n"2" 2 0\n"3" 2 2\n"4" 0 2\n', SQUARE, ""),
    (",0,1\n0,0,0\n1,2,0\n2,2,2\n3,0,2\n", SQUARE, ""), ("0,1\n1,0\n0,-1\n", "0 1\n1 0\n0 -1", ""),
    ("t,row,col\n0,0,0\n1,0,2\n2,3,2\n", "0 0\n2 0\n2 3\n", ""),
    ("0 0\n2 0\nnan nan\n2 2\n0 2\n", SQUARE, "--missing skip"),
    ("frame,x,y\n0,0,0\n0,9,0\n0,0,9\n1,0,0\n1,2,0\n1,2,2\n1,0,2\n", SQUARE, "--frame 1"),
    ("contour,x,y\na,0,0\na,2,0\na,2,2\nb,5,0\nb,7,0\nb,7,2\n",
     "0 0\n2 0\n2 2\n\n5 0\n7 0\n7 2", "")], ids=short)
def test_outlines_that_are_read(text, plain, flags):
    assert_same_bodies("outline", text, plain, *flags.split())


@pytest.mark.parametrize("text,flags,cause", [
    (FILES / "pandas_numbered.csv", "", "--columns x:0,y:1"),
    (FILES / "whisker.txt", "", "lines 5, 6 and 7 it goes out and back"),
    ("0,1\n0.0,0.0\n2.0,0.0\n2.0,2.0\n0.0,2.0\n", "", "numbers of the columns"),
    ("x,y,yb\n0,0,0\n.2,.07,-.04\n.6,.06,-.03\n1,0,0\n", "", "--columns x:x,y:y,y:yb"),
    ("0 0 0\n.2 .02 .1\n.6 .03 .08\n1 0 0\n", "", "may be another"),
    ("1 1 0 0\n2 1 2 0\n3 1 2 2\n4 1 0 2\n", "", "not two surfaces"),
    ("1.0 O.001\n" + FOIL, "", "faulty point"),
    ("x,y,id\nO,0\n2,0,1\n2,2,2\n0,2,3\n", "", "faulty"),
    ("6 1\n" + FOIL, "", "announce"),
    ("xu yu xl yl\n0 0 0 0\n.5 .1 .3 -.1\n1 0 .6 -.1\n1 0\n", "", "which surface"),
    ("x,y,x.1,y.1\n0,0,0,0\n.1,.05,.2,-.04\n1,0,1,0\n", "", "x:x,y:y,x:x.1,y:y.1"),
    ("r,theta\n1,0\n1,2\n1,4\n", "", "polar"), ("x (mm),y (in)\n0,0\n2,0\n0,2\n", "", "differ"),
    ("index,shape-type,axis-0,axis-1\n0,ellipse,0,0\n0,ellipse,0,2\n0,ellipse,2,2\n", "",
     "ellipse"),
    ("frame,x,y\n0,0,0\n0,9,0\n0,0,9\n1,0,0\n1,2,0\n1,2,2\n", "", "--frame 0"),
    ("0 0\n4 0\n4 2\n\n3 5\n0 6\n-1 3\n", "", "a second body, or go on"),
    ("x y\n0 0\n2 0\nlower\ny x\n2 2\n2 0\n", "", "another order"),
    ('@"foil.txt" NumCoords\n', "", "one of their own"),
    (SQUARE, "--columns x,y,radius", "only x and y")], ids=short)
def test_outlines_that_are_refused(text, flags, cause):
    assert cause in refusal("walls", *flags.split(), outline=saved(text))


def test_a_settings_file_may_name_a_column_with_a_hash():
    text = "columns = y:X#wcentroid,x:Y#wcentroid # swapped\n"
    assert_same_bodies("cylinders", FILES / "hash_in_name.csv", "20 10\n30 50\n60 90\n",
                       saved(text, "settings"))


def test_the_keys_of_a_reader_need_a_file():
    assert "no table or outline is read" in refusal("area", aspect=0.5, frame=1)


@pytest.mark.parametrize("stem", ["centroid", "centroid_weighted", "weighted_centroid"])
def test_an_images_first_axis_is_y_under_any_name(stem):
    Path("spots.csv").write_text(f"label,{stem}-0,{stem}-1\n1,0,5\n2,3,9\n")
    found = columns("cylinders", cylinders="spots.csv")
    assert list(found["x"]) == [5, 9] and list(found["y"]) == [0, 3]
