"""Tracks as trackers and simulations write them."""
import io
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from runs import columns, command, refusal, run

pytestmark = pytest.mark.sanitize
FRAMES = range(4)
# [frame, animal, coordinate]. The second animal leaves a box of side 10.
PLACES = np.array([[(1 + k / 2, 2 + k * k / 8, k / 4), (8.5 + k, 7 - k / 4, 5)] for k in FRAMES])
PLAIN = "id,t,x,y\n1,0,0,0\n1,1,1,0\n"


def saved(text):
    Path("tracks").write_bytes(text if isinstance(text, bytes) else text.encode())
    return "tracks"


def npy(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, array, version)
    return file.getvalue()


def values(frame, animal):
    x, y, z = PLACES[frame, animal]
    return dict(f=frame, t=frame / 2, k=animal, n=2 * frame + animal, x=x, y=y, z=z,
                other=1 - animal, wrapped=x % 10, image=int(x // 10), xs=x % 10 / 10, ys=y / 10,
                zs=z / 10)


def long(header, row):
    """The first animal comes first, and the frames are out of order."""
    rows = [row.format(**values(f, k)) for f in (2, 0, 3, 1) for k in (0, 1)]
    return "\n".join([header, *rows, ""])


def frames(start, body, order=(0, 1), header=""):
    return header + "".join(
        start.format(**values(f, 0)) + "".join(body.format(**values(f, k)) for k in order) + "\n"
        for f in FRAMES)


def wide(header, start, body):
    return frames(start, body, header=header + "\n")


def dump(names, row, time=""):
    return frames(time + "ITEM: TIMESTEP\n{f}\nITEM: NUMBER OF ATOMS\n2\n"
                  "ITEM: BOX BOUNDS pp pp pp\n0 10\n0 10\n0 10\nITEM: ATOMS " + names,
                  "\n" + row, order=(1, 0))


def assert_places(text, step, dimensions=2, **keys):
    found = columns("places", tracks=saved(text), times=[step * f for f in FRAMES], **keys)
    found = np.sort(found, order=["t", "id"])
    assert found["id"].tolist() == [0, 1] * len(FRAMES)
    assert ("z" in found.dtype.names) == (dimensions == 3)
    for axis, name in enumerate("xyz"[:dimensions]):
        assert found[name] == pytest.approx(PLACES[..., axis].ravel(), abs=1e-12)


def notes(text, **keys):
    return run("tracks", tracks=saved(text), **keys).stderr


def remedy(message):
    """The last --columns that a refusal offers."""
    return shlex.split(re.findall(r"--columns ('[^']*'|\S+)", message)[-1])[0]


TRACKMATE = long(
    "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,RADIUS\n"
    "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,Radius\n"
    "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,R\n"
    ",,,(quality),(micron),(micron),(micron),(sec),,(micron)\nID99,99,,1,5,5,0,0,0,0.5",
    "ID{n},{n},{k},9.5,{x},{y},0.0,{t},{f},0.5")
TRACKPY = long("frame,y,x,mass,size,ecc,frame,particle", "{f},{y},{x},90,2.5,0.1,{f},{k}")
PARTS = {
    "DeepLabCut": wide("scorer" + ",DLC" * 8 + "\nindividuals" + ",al" * 4 + ",bo" * 4
                       + "\nbodyparts" + ",head,head,tail,tail" * 2 + "\ncoords" + ",x,y" * 4,
                       "{f}", ",{x},{y},0,0"),
    "SLEAP": long("track,frame_idx,instance.score,head.x,head.y,head.score,"
                  "tail.x,tail.y,tail.score",
                  "track_{k},{f},0.9,{x},{y},0.9,,,"),
    "flat": wide("frame" + "".join(f",m{k}.{part}.{axis}" for k in "12" for part in ("head", "tail")
                                   for axis in "xy"), "{f}", ",{x},{y},0,0")}
LAYOUTS = {
    "trackpy": (TRACKPY, 1, {"radius": 1}),
    "trackpy's index": (long(",y,x,frame,particle", "{n},{y},{x},{f},{k}.0"), 0.1,
                        {"frame_rate": 10}),
    "TrackMate": (TRACKMATE, 0.5, {}),
    "TrackMate's frames": (TRACKMATE, 0.25, {"frame_rate": 4}),
    "trackR": (long("id,x,y,size,frame,track,ignore,track_fixed\n3,0,0,9,1,0,TRUE,0",
                    "{other},{x},{y},9,{f},{other},FALSE,{k}"), 1, {"columns": "area:size"}),
    "R": (long('"","fish","time","x","y"', '"1{n}","fish {k}",{t},{x},{y}'), 0.5, {}),
    "decimal commas": (long("object;time;XSplined;YSplined", "{k};{t};{x};{y}").replace(".", ","),
                       0.5, {}),
    "rows counted by id": (long("id\tanimal\tt\tx\ty", "{n}\t{k}\t{t}\t{x}\t{y}"), 0.5, {}),
    "no header": (long("", "{f} {k} {x} {y}"), 1, {"columns": "frame,id,x,y"}),
    "repeated header": (frames("id,t,x,y", "\n{k},{t},{x},{y}"), 0.5, {}),
    "dates": (long("id,time,x,y", "{k},1970-01-01T01:00:0{t}+01:00,{x},{y}"), 0.5, {}),
    "idtracker.ai": (wide("time,x1,y1,x2,y2", "{t}", ",{x},{y}"), 0.5, {}),
    "from x0": (wide(",x0,y0,x1,y1", "{t}", ",{x},{y}"), 0.5, {}),
    "rows as frames": (wide("n,x,y,x.1,y.1", "{f}", ",{x},{y}"), 0.5, {"frame_rate": 2}),
    "named animals": (wide("t,al_x,al_y,bo_x,bo_y", "{t}", ",{x},{y}"), 0.5,
                      {"columns": "x:*_x,y:*_y"}),
    "DeepLabCut": (wide("scorer" + ",DLC" * 6 + "\nindividuals,al,al,al,bo,bo,bo\nbodyparts"
                        + ",head" * 6 + "\ncoords" + ",x,y,likelihood" * 2,
                        "{f}", ",{x},{y},0.9"), 1, {}),
    "SLEAP's instances": (frames("{f}", ",{k},{x},{y}", (1, 0),
                                 "frame_idx,inst0.track,inst0.h.x,inst0.h.y,"
                                 "inst1.track,inst1.h.x,inst1.h.y\n"), 1, {}),
    "stamps": (frames("# t = {t}", "\n{x} {y}"), 0.5, {}),
    "plane dump": (dump("id xs ys zs", "{k} {xs} {ys} 0.5"), 1, {})}
LAYOUTS_IN_SPACE = {
    "long": (long("id,t,x,y,z", "{k},{t},{x},{y},{z}"), 0.5),
    "wide": (wide("t,x1,y1,z1,x2,y2,z2", "{t}", ",{x},{y},{z}"), 0.5),
    "scaled": (dump("id type xs ys zs", "{k} 1 {xs} {ys} {zs}", "ITEM: TIME\n{t}\n"), 0.5),
    "unwrapped": (dump("id x y z xu yu zu", "{k} 0 0 0 {x} {y} {z}"), 1),
    "image flags": (dump("id x y z ix iy iz", "{k} {wrapped} {y} {z} {image} 0 0"), 1),
    "XYZ": (frames("2\nAtoms. Timestep: {f}0", "\n1 {x} {y} {z}"), 10),
    "extended XYZ": (frames('2\nLattice="10 0 0 0 10 0 0 0 10" '
                            'Properties=species:S:1:pos:R:3 Time={t}',
                            "\nAr {wrapped} {y} {z}"), 0.5)}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    text, step, keys = LAYOUTS[name]
    assert_places(text, step, **keys)


@pytest.mark.parametrize("name", LAYOUTS_IN_SPACE)
def test_layouts_in_space(name):
    assert_places(*LAYOUTS_IN_SPACE[name], dimensions=3)


@pytest.mark.parametrize("name", PARTS)
def test_the_refusal_of_several_parts_chooses_one(name):
    assert_places(PARTS[name], 1, columns=remedy(refusal("tracks", tracks=saved(PARTS[name]))))


@pytest.mark.parametrize("kind, order, version", [
    ("<f8", "C", (1, 0)), (">f8", "F", (2, 0)), ("<f4", "F", (3, 0)), (">f4", "C", (1, 0))])
def test_arrays_of_floats(kind, order, version):
    assert_places(npy(PLACES.astype(kind, order=order), version), 0.5, 3, frame_rate=2)


@pytest.mark.parametrize("kind", ["i1", ">i2", "<i4", ">i8", "u1", "<u2", ">u4", "<u8"])
def test_arrays_of_integers_for_one_body(kind):
    places = np.array([[-128, 3], [-1, 127]] if "i" in kind else [[255, 3], [0, 128]], kind)
    found = columns("places", tracks=saved(npy(places)), times=[0, 1])
    assert found[["x", "y"]].tolist() == [pytest.approx(tuple(place)) for place in places.tolist()]


@pytest.mark.parametrize("data", [npy(PLACES), TRACKMATE.encode("utf-16")], ids=["npy", "text"])
def test_a_pipe_reads_as_a_file_does(data):
    piped = subprocess.run(command("tracks", tracks="-", format="csv"), input=data,
                           capture_output=True)
    assert piped.stdout.decode() == run("tracks", tracks=saved(data), format="csv").stdout


def test_a_tilted_box_that_grows_is_unwrapped_along_its_edges():
    text = "".join(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n1\n"
                   "ITEM: BOX BOUNDS xy xz yz ff pp pp\n"
                   f"0 {side + 2} 2\n0 {side} 0\n0 1 0\nITEM: ATOMS id xs ys\n1 {xs} {ys}\n"
                   for step, side, xs, ys in [(0, 10, 0.1, 0.9), (1, 20, 0.9, 0.1)])
    found = columns("places", tracks=saved(text), times=[0, 1])
    assert found[["x", "y"]].tolist() == [pytest.approx((2.8, 9)), pytest.approx((20.2, 22))]
    assert "unwrapped at 1 crossing" in notes(text)


def test_one_animal_of_trex_with_its_gaps():
    seen = [0, 1, 4, 5, 9, 13, 14]
    text = "frame,time,X#wcentroid (cm),Y#wcentroid (cm),SPEED (cm/s),missing\n" + "".join(
        f"{f},{f / 4},{f},0,4,0\n" if f in seen else f"{f},inf,inf,inf,inf,1\n" for f in range(15))
    found = columns("tracks", tracks=saved(text), bridge=2)
    assert found[["id", "first", "last", "samples", "bridged"]].tolist() == [
        (0, 0, 1.25, 4, 2), (0, 3.25, 3.5, 2, 0)]
    said = notes(text, bridge=2)
    for words in ("1 animal in 2 tracks", "from t = 0 to 3.5", "1 gap bridged, of up to 2",
                  "2 gaps of up to 3", "1 track of one sample", "one animal's", "not used: SPEED"):
        assert words in said


def test_ids_are_kept_and_names_are_numbered():
    rows = "id,t,x,y\n{0},0,0,0\n{1},0,5,0\n{0},1,1,0\n{1},1,7,0\n".format
    for ids, wanted in [((70, -3), [(-3, 2), (70, 1)]), (("b", "B"), [(0, 1), (1, 2)]),
                        (("1.1", "1.10"), [(0, 1), (1, 2)]),
                        ((2**60, 2**60 + 1), [(0, 1), (1, 2)])]:
        found = columns("tracks", tracks=saved(rows(*ids)))
        assert found[["id", "length"]].tolist() == [pytest.approx(pair) for pair in wanted]
    assert "0 is 'Bo', 1 is 'Al'" in notes(rows("Bo", "Al"))


@pytest.mark.parametrize("name, sizes, keys, radius, words", [
    ("radius", (1, 9, 2), {}, 2, "its median"), ("diameter", (0, "", 3), {}, 1.5, ""),
    ("area", (np.pi,) * 3, {}, 1, ""), ("volume", (36 * np.pi,) * 3, {"dimensions": 3}, 3, ""),
    ("radius", (1, "bad", 2), {"radius": 7}, 7, "takes the place"),
    ("tilt", (1, 2, 3), {}, 1, "such as tilt, are not used")])
def test_sizes(name, sizes, keys, radius, words):
    text = f"t,x,y,{name}\n" + "".join(f"{t},{t},0,{size}\n" for t, size in enumerate(sizes))
    assert columns("tracks", tracks=saved(text), **keys)["radius"] == pytest.approx([radius])
    assert words in notes(text, **keys)


def test_a_varying_z_is_projected_only_on_request():
    text = long("id,t,WorldX,WorldY,WorldZ", "{k},{t},{x},{y},{z}")
    message = refusal("tracks", tracks=saved(text), dimensions=2)
    assert_places(text, 0.5, dimensions=2, columns=remedy(message))


def test_an_id_that_numbers_each_frames_rows_is_not_taken_for_the_animal():
    def detections(bodies_in):
        return "frame,id,x,y\n" + "".join(f"{f},{k + 1},{f},{50 * body}\n" for f in range(30)
                                          for k, body in enumerate(bodies_in(f)))
    text = detections(lambda f: (0, 1, 2) if f < 15 else (1, 2))
    message = refusal("tracks", tracks=saved(text))
    assert "number each frame's rows" in message
    assert "2 jumps" in notes(text, columns=remedy(message))
    assert "may not tell the animals" in notes(detections(lambda f: np.roll([0, 1, 2], f)))
    assert "may not" not in notes(detections(lambda f: (0, 1, 2) if f < 15 else (0, 1)))


def test_a_spline_that_swings_beyond_its_samples_gets_a_note():
    for third, noted in (1.5, False), (1.99, True):
        rows = "".join(f"{t},{x},0\n" for x, t in enumerate([0, 1, third, 2, 3, 4]))
        assert ("swing far beyond" in run("tracks", tracks=saved("t,x,y\n" + rows)).stderr) == noted


def test_a_clock_that_starts_again_is_refused_with_a_remedy():
    name = saved("frame,time,x,y\n0,0,0,0\n1,0.04,1,0\n2,0.08,2,0\n3,0.01,3,0\n4,0.05,4,0\n")
    assert "tracks:5: time and frame disagree" in refusal("tracks", tracks=name)
    assert columns("tracks", tracks=name, columns="frame:frame")["length"] == pytest.approx(4)


def test_an_animal_that_is_sampled_slowly_is_not_lost():
    name = saved("id,t,x,y\n" + "".join(f"0,{k / 30},{k},0\n" for k in range(151))
                 + "".join(f"1,{k},{k},9\n" for k in range(6)))
    found = columns("tracks", tracks=name)
    assert found["samples"].tolist() == [151, 6] and not found["bridged"].any()


def test_the_summary_is_not_crowded_out():
    text = "id,t,x,y\n" + "".join(f"1,{t},{t},0\n#1,{t},0,0\n" for t in range(40))
    assert "1 animal in 1 track" in notes(text)


def npz():
    file = io.BytesIO()
    np.savez(file, places=PLACES)
    return file.getvalue()


@pytest.mark.parametrize("text, keys, words", [
    (PLAIN + "1,0.0,2,2\n", {}, "animal 1 has two places at the time 0, in lines 2 and 4"),
    ("bee,t,x,y\n1,0,0,0\n2,0,5,0\n", {}, "no column is known to tell the animals"),
    ("id,t,x,y\n1,0,0,0\n2,1,1,0\n", {}, "give --columns -:id\n"),
    ("track,particle,t,x,y\n1,1,0,0,0\n2,2,0,5,0\n1,2,1,1,0\n2,1,1,6,0\n", {},
     "--columns id:track"),
    ("id,x,y\n1,0,0\n1,1,0\n", {}, "--columns t:NAME"),
    ("Trial time,x,y\n0,0,0\n5,1,0\n", {}, "--columns 't:Trial time'"),
    ("1 0 0 0\n1 1 1 0\n", {}, "--columns id,t,x,y"),
    ("fish,t,x1,y1,x2,y2\n1,0,0,0,1,1\n1,1,1,0,2,1\n", {}, "both x1 and x2"),
    ("scorer,a,a,a,a\nbodyparts,p1,p1,p2,p2\ncoords,x,y,x,y\n0,0,0,1,1\n1,1,0,2,1\n", {},
     "x:p1.x"),
    (TRACKPY, {}, "'size' may be a size"),
    (PLAIN, {"frame_rate": 25}, "frame-rate = 25 would do nothing"),
    (PLAIN + "1,2,2", {}, "tracks:4: this row has 3 of the 4 columns"),
    (PLAIN + "1,,2,0\n", {}, "a place, and no time"),
    (PLAIN + "1,2,1e13,0\n", {}, "beyond the limit"),
    (PLAIN + "1,1e31,2,0\n", {}, "at most 1e+30"),
    (PLAIN + "1,01/02/2024,2,0\n", {}, "neither a number nor a date"),
    (PLAIN + "1,2024-02-01,2,0\n", {}, "dates in line 4 and numbers in line 2"),
    (PLAIN + "id,t,y,x\n1,2,0,2\n", {}, "the columns differ"),
    ("t,x,y,z\n0,0,0,\n1,1,0,\n", {}, "--columns -:z"),
    ("t,x,y,z,area\n0,0,0,0,1\n1,1,0,1,1\n", {}, "volume:area"),
    ("t,x,y,volume\n0,0,0,1\n1,1,0,1\n", {}, "--dimensions 3"),
    ("t,x,y,radius\n0,0,0,1\n1,1,0,-1\n", {}, "radius = -1"),
    ("t,x (mm),y (mm),radius (px)\n0,0,0,1\n1,1,0,1\n", {}, "units"),
    ("t,x,y\n0,0,0\n1,,\n2,2,0\n", {"bridge": 0}, "--bridge 1"),
    ("# t = 0\n0 0\n5 5\n# t = 1\n6 5\n", {}, "their order does not tell the animals"),
    (dump("id x y", "{k} {x} {y}").rsplit("\n", 2)[0], {}, "announces 2 rows, and 1 follow"),
    (npy(PLACES)[:-8], {}, "cut short"),
    (npy(PLACES) * 2, {}, "one array"),
    (npy(PLACES), {"columns": "x,y"}, "an array has none"),
    (npy(PLACES.T), {}, "last axis has 4"),
    (npy(PLACES[None]), {}, "shape (1, 4, 2, 3)"),
    (npy(PLACES + 0j), {}, "'<c16'"),
    (npy(np.zeros(3, "f8,f8")), {}, "named fields"),
    (npy(np.array({"trajectories": PLACES})), {}, "pickled"),
    (npy(PLACES).replace(b"(4, 2, 3), }      ", b"(20001, 1000, 2) }"), {}, "limit of 20000000"),
    (npz(), {}, ".npz"),
    (b"\x89HDF\r\n\x1a\n", {}, "export CSV")], ids=lambda value: "")
def test_refusals(text, keys, words):
    assert words in refusal("tracks", tracks=saved(text), **keys)


def test_too_large_a_file_is_refused_by_its_size():
    with open(saved(PLAIN), "r+b") as file:
        file.truncate(2**31 + 1)
    assert "limit of 2048 MB" in refusal("tracks", tracks="tracks")


@pytest.mark.slow
def test_more_rows_than_a_table_may_have():
    animals, count = 1000, 2100
    with open("tracks", "w") as file:
        file.write("id,frame,x,y\n")
        for f in range(count):
            file.writelines(f"{k},{f},{f / 4},{10 * k}\n" for k in range(animals))
    found = columns("tracks", tracks="tracks")
    assert found["id"].tolist() == list(range(animals)) and set(found["samples"]) == {count}
    assert "limit of 25000000" in refusal("tracks", tracks=saved(PLAIN + "\n" * 25_000_000))
