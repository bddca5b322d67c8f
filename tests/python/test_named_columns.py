"""Tables in memory are read by their names, and angles by their units."""
import io
import pickle
import warnings
from collections import namedtuple

import numpy as np
import pandas as pd
import pint
import pytest
import xarray
from runs import DATA

from darwindrift import Body, DriftError, DriftNote, Flow, Outline

UNITS = pint.UnitRegistry()
CIRCLES = [[0.1, 0, 1], [-3.5, 2.25, 0.75], [7, 1 / 3, 2]]
COLUMNS = dict(id=[1, 2, 3], diameter=[2, 1.5, 4], y=[0, 2.25, 1 / 3], x=[0.1, -3.5, 7])
FRAME = pd.DataFrame(COLUMNS)
pytestmark = pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")


def walls(flow):
    return np.concatenate(flow.walls())


@pytest.mark.parametrize("table", [
    COLUMNS, FRAME, FRAME.to_records(index=False), FRAME.to_dict("records"), FRAME.set_index("id"),
    FRAME.set_axis([7, 4, 9]), FRAME.convert_dtypes(), xarray.Dataset.from_dataframe(FRAME),
    [namedtuple("Row", COLUMNS)(*row) for row in zip(*COLUMNS.values())], pd.DataFrame(CIRCLES),
    pd.DataFrame(np.c_[[7, 8, 9], CIRCLES]).drop(columns=0), [row for _, row in FRAME.iterrows()],
    list(pd.DataFrame(CIRCLES).itertuples(index=False)), xarray.DataArray(FRAME),
    dict(name=["#1", 'a "b",\nc', None], z=0, **COLUMNS),
    {name: values * UNITS.mm if name != "id" else values for name, values in COLUMNS.items()}],
    ids=lambda table: type(table).__name__)
def test_columns_are_taken_by_name(table):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        flow = Flow.cylinders(table)
    assert flow.circles().tolist() == pickle.loads(pickle.dumps(flow)).circles().tolist() == CIRCLES


def test_keys_act_as_they_do_on_rows():
    places, keys = FRAME[["id", "x", "y"]], dict(aspect=[0.5, 1, 0.3], tilt=[0.1, 0, 1], dx=2)
    assert Flow.cylinders(places).circles()[:, 2].tolist() == [1, 1, 1]
    for table in (places, pd.DataFrame(np.array(CIRCLES)[:, :2])):
        for radius in (0.5, [1, 0.75, 2]):
            assert np.all(walls(Flow.cylinders(table, radius=radius, **keys))
                          == walls(Flow.cylinders(np.array(CIRCLES)[:, :2], radius=radius, **keys)))
    with pytest.raises(DriftError, match="diameter gives the sizes"):
        Flow.cylinders(FRAME, radius=[1, 1, 2])
    assert np.all(walls(Flow.cylinders(dict(x=[0, 5], y=0, aspect=0.5, tilt=[1.0, None])))
                  == walls(Flow.cylinders([(0, 0), (5, 0)], aspect=0.5, tilt=[1, 0])))
    renamed = FRAME.set_axis(["k", "size", "north", "east"], axis=1).set_axis([7, 4, 9])
    for columns in ("x:east,y:north,diameter:size,-:k", "-,diameter,y,x"):
        assert Flow.cylinders(renamed, columns=columns).circles().tolist() == CIRCLES


@pytest.mark.parametrize("table", [
    pd.DataFrame(dict(x=[0, np.nan, 5], y=[0, 1, 1])), dict(x=[0, None, 5], y=[0, 1, 1]),
    pd.DataFrame(dict(x=pd.array([0, None, 5]), y=[0, 1, 1])), [(0, 0), (np.inf, 1), (5, 1)],
    np.ma.masked_equal([(0, 0), (-99, 1), (5, 1)], -99)], ids=lambda table: type(table).__name__)
def test_missing(table):
    with pytest.raises(DriftError, match="row 2: x is missing"):
        Flow.cylinders(table, missing="refuse")
    with pytest.warns(DriftNote, match="1 of 3 rows"):
        assert Flow.cylinders(table, missing="skip").circles().tolist() == [[0, 0, 1], [5, 1, 1]]


@pytest.mark.parametrize("name,keys", [
    ("total_row.csv", {}), ("two_frames.csv", dict(frame=1)), ("degree_sign.csv", {}),
    ("hash_in_name.csv", {}), ("lost_as_inf.csv", dict(missing="skip")),
    ("fitted_ellipses.csv", dict(columns="major:Major,minor:Minor,tilt:-Angle[deg]"))])
def test_a_dataframe_is_read_as_its_file_is(name, keys):
    path = DATA / "files" / name
    assert np.all(walls(Flow.cylinders(pd.read_csv(path), **keys))
                  == walls(Flow.from_table(path, **keys)))


def test_an_index_may_hold_frames_or_the_label_of_a_total():
    tracked = pd.read_csv(io.StringIO("scorer,a,a,a,a\nindividuals,p,p,q,q\nbodyparts,h,h,h,h\n"
                                      "coords,x,y,x,y\n0,0,0,5,1\n1,1,0,6,1\n"),
                          header=[0, 1, 2, 3], index_col=0)
    long = pd.DataFrame(dict(frame=[0, 0, 1, 1], x=[0, 5, 1, 6], y=[0, 1, 0, 1])).set_index("frame")
    for table in (tracked, long):
        with pytest.raises(DriftError, match="one frame is read"):
            Flow.cylinders(table)
        assert Flow.cylinders(table, frame=1).circles().tolist() == [[1, 0, 1], [6, 1, 1]]
    summed = FRAME.copy()
    summed.loc["Total"] = FRAME.sum()
    assert Flow.cylinders(summed).circles().tolist() == CIRCLES


@pytest.mark.parametrize("table,cause", [
    (dict(x=[0, 5], y=[0, 1], size=[2, 2]), "'size' is unknown"),
    (dict(east=[0, 5], north=[0, 1]), "not understood"), (dict(x=[0, 5], y=[0]), "y has 1 values"),
    (dict(x=[0, 5], y=[0, 1], z=[0, 1]), "z varies"), (dict(x=[[0, 5]], y=[0]), "shape"),
    (dict(x=[0, 5] * UNITS.m, y=[0, 1] * UNITS.cm), "differ"),
    (dict(x=[1j], y=[0]), "not a number"),
    (dict(x=[0, 1], y=[0, 0]), "1 pair overlaps; at worst, rows 1 and 2 overlap"),
    (FRAME.T, "transpose"), ({"x": [0], "y": [0], "aspect (%)": [30]}, "ratio"),
    ([(0, 0), (1, 0)], "dx=2.001"), ({}, "no columns")], ids=str)
def test_a_doubtful_table_is_refused(table, cause):
    with pytest.raises(DriftError, match=cause):
        Flow.cylinders(table)


def test_an_outline_is_read_by_name_too():
    oval = np.loadtxt(DATA / "files/right/oval.txt")
    for outline in (Outline(pd.read_csv(DATA / "files/napari_polygon.csv")),
                    Outline(dict(y=oval[:, 1], x=oval[:, 0])), Outline(pd.DataFrame(oval)),
                    Outline(oval[:, ::-1], columns="y,x"),
                    Outline.read(DATA / "files/pandas_numbered.csv", columns="x:0,y:1")):
        assert outline.elements[0].tolist() == oval.tolist()


@pytest.mark.parametrize("make", [
    lambda angle: Flow(aspect=0.5, tilt=angle), lambda angle: Flow.polar(3, angle),
    lambda angle: Flow.cylinders([(1, 0)], rotation=angle),
    lambda angle: Flow.bodies([Body(aspect=0.5, tilt=angle)]),
    lambda angle: Flow.cylinders([(0, 0), (5, 0)], aspect=0.5, tilt=[angle, angle]),
    lambda angle: Flow.cylinders(dict(x=[0, 5], y=0), aspect=0.5, tilt=[angle, angle]),
    lambda angle: Flow.cylinders(dict(x=[0], y=[0], aspect=[0.5], tilt=[angle]))],
    ids="key angle rotation body array beside column".split())
def test_an_angle_is_converted_from_its_unit(make):
    expected = walls(make(np.pi / 6))
    for angle in (30 * UNITS.deg, np.pi / 6 * UNITS.rad, 1 / 12 * UNITS.turn):
        np.testing.assert_allclose(walls(make(angle)), expected, atol=1e-14)
    with pytest.raises(DriftError, match="meter"):
        make(30 * UNITS.m)
    with pytest.warns(DriftNote, match="30deg") as caught:
        make(30)
    assert caught[0].filename == __file__


def test_other_units():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        turned = Flow(aspect=0.5, tilt=xarray.DataArray(30, attrs=dict(units="degrees")))
    np.testing.assert_allclose(walls(turned), walls(Flow(aspect=0.5, tilt="30deg")), atol=1e-14)
    with pytest.warns(DriftNote, match="number of centimeter"):
        assert Flow.cylinders([(0, 0)], radius=2 * UNITS.cm).circles()[0, 2] == 2
