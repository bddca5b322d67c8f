"""Every result prints, and turns into a DataFrame and a Dataset with its labels."""
import copy
import dataclasses
import functools
import pickle
import warnings
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pint
import pytest
import xarray

from darwindrift import Body, Distribution, DriftNote, Flow, Mixing, Profile, Record
from darwindrift.printing import show_number

pytestmark = pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
UNITS = pint.UnitRegistry()
PLACES = np.array([[(0, 0), (0, 6)], [(1, 0), (1, 6)], [(2, 0), (2, 7)]], float)


def plane():
    return Flow.pair(3, 1, engine="fast", tolerance=1e-4, length_unit="cm")


def space():
    return Flow(dimensions=3, tolerance=1e-2, length_unit="cm")


def tracks():
    return Flow.tracks(PLACES, radius=1, interaction="none", tolerance=0.1, length_unit="cm",
                       time_unit="s")


CALLS = dict(
    area=lambda: plane().area(), volume=lambda: space().volume(),
    nodes=lambda: plane().profile(), one=lambda: plane().profile(2),
    none=lambda: plane().profile([]), square=lambda: plane().profile([[2, 3], [4, 5]]),
    grid=lambda: space().profile([[1], [2]], [1, 2, 3]), line=lambda: space().profile([1, 2], 0),
    scattered=lambda: space().profile([1, 2], [3, 4]), path=lambda: plane().trace(2),
    space_path=lambda: space().trace(2, 1, points=3),
    track_path=lambda: tracks().trace(at=(3, 3), points=3),
    mixing=lambda: plane().mixing([1, np.inf], 1e-3),
    space_mixing=lambda: space().mixing(1, 1e-3),
    track_mixing=lambda: tracks().mixing(duration=[1, 2], density=1e-3),
    distribution=lambda: plane().distribution(1, 0.01, [0.1, 1]),
    area_record=lambda: plane().measure("area"), listing=lambda: tracks().measure("tracks"),
    field=lambda: plane().measure("displacement", x=[0, 6, 5], y=[0, 1], distance=[1, 2]),
    paired=lambda: plane().measure("displacement", x=[5, 6], y=2, distance=[1, 2], paired=True),
    repeated=lambda: plane().measure("displacement", x=[5, 5, 6], y=[1, 2], distance=1),
    places=lambda: tracks().measure("places", times=[0, 1, 2]),
    paths=lambda: plane().measure("trace", y0=[2, 3], times=[0, 1, 2]),
    layers=lambda: space().measure("velocity", x=[2, 3], y=[0, 1, 2], z="linspace(0, 1, 4)"))
SIZES = dict(
    area=dict(body=2), area_record=dict(body=2), volume={}, one={}, space_mixing={},
    none=dict(y_inf=0), square=dict(point_0=2, point_1=2), grid=dict(y_inf=2, z_inf=3),
    line=dict(y_inf=2), scattered=dict(point=2), path=dict(t=400), space_path=dict(t=3),
    track_path=dict(t=3), mixing=dict(distance=2), track_mixing=dict(duration=2),
    distribution=dict(shift=2), listing=dict(row=2), field=dict(distance=2, y=2, x=3),
    paired=dict(distance=2, point=2), repeated=dict(row=6), paths=dict(y0=2, t=3),
    layers=dict(z=4, y=3, x=2), places=dict(track=2, t=3))
POWERS = {"length": "cm", "length²": "cm^2", "length³": "cm^3", "length⁴": "cm^4",
          "length⁵": "cm^5", "length⁶": "cm^6", "1/length": "1/cm", "time": "s",
          "length²/time": "cm^2/s"}


@functools.lru_cache(None)
def result(name):
    return CALLS[name]()


def values_of(found):
    every = found if isinstance(found, Record) else dataclasses.asdict(found)
    return {name: value for name, value in every.items() if value is not None}


@pytest.mark.parametrize("name", CALLS)
def test_a_dataset_and_a_dataframe_hold_every_value(name):
    found = result(name)
    data, table = found.to_dataset(), found.to_dataframe()
    assert dict(data.sizes) == (dict(y_inf=len(found.xi)) if name == "nodes" else SIZES[name])
    assert list(table) == list(values_of(found)) and data.attrs["length_unit"] == "cm"
    whole = max((data[column] for column in table), key=lambda variable: variable.ndim)
    for column, value in values_of(found).items():
        if column == "dividing_heights":
            assert table[column][0] == data[column].values.tolist() == value.tolist()
            continue
        spread = data[column] if "body" in data.dims else data[column].broadcast_like(whole)
        np.testing.assert_array_equal(table[column], np.ravel(value) if np.ndim(value) else value)
        np.testing.assert_array_equal(spread.transpose(*whole.dims, missing_dims="ignore")
                                      .values.ravel(), table[column])
        assert data[column].attrs["long_name"] == table.attrs["long_name"][column] != ""
        assert not data[column].attrs["long_name"].startswith("of ")
        assert data[column].attrs.get("units") == table.attrs["units"].get(column)
    data.to_netcdf("saved.nc")
    with xarray.open_dataset("saved.nc", decode_timedelta=False) as saved:
        xarray.testing.assert_identical(saved, data)


def test_a_grid_has_each_value_at_its_own_place():
    shift = result("field").to_dataset().shift_x.sel(x=5, y=1, distance=2)
    assert shift.item() == plane().displacement(5, 1, 2)[0] and shift.units == "cm"


@pytest.mark.parametrize("name", [name for name in CALLS if name in (
    "area volume nodes grid path space_path track_path mixing space_mixing track_mixing "
    "distribution").split()])
def test_the_librarys_units_are_the_documented_dimensions(name):
    found, expected = result(name), {}
    for field in dataclasses.fields(found):
        forms = field.metadata["dimensions"].split(", ")
        form = forms[-1 if name.startswith("space") else 0].split()[0]
        is_known = form in POWERS and ("time" not in form or name.startswith("track"))
        if is_known and getattr(found, field.name) is not None:
            expected[field.name] = POWERS[form]
    assert found.units == expected


@pytest.mark.parametrize("name", CALLS)
def test_printing_is_short_and_survives_a_pickle(name):
    found = result(name)
    lines = repr(found).splitlines()
    assert len(lines) <= 16 and max(map(len, lines)) <= 100 and "cm" in repr(found)
    assert lines[0] == f"<{type(found).__name__}" + ": done" * (name != "none")
    assert ElementTree.fromstring(found._repr_html_()).find("p/b").text == lines[0][1:]
    assert repr(pickle.loads(pickle.dumps(found))) == repr(copy.deepcopy(found)) == repr(found)


def test_a_table_is_aligned_and_shows_its_statuses():
    found = Mixing([1, 10], [4.4741369, 9.336701], [2e-4, 0.31], [1.10637, np.inf], [np.nan] * 2,
                   ["done", "inexact"], None).with_units(dict(distance="<m>"))
    assert repr(found) == """\
<Mixing: 1 done, 1 inexact
  distance (<m>)           mixing  fourth_moment   status
               1  4.4741 ± 0.0002        1.10637     done
              10     9.3 ± 0.31              inf  inexact>"""
    assert "distance (&lt;m&gt;)" in found._repr_html_()
    assert "(400 rows)" in repr(result("path")) and "..." in repr(result("path"))


@pytest.mark.parametrize("value,error,text", [
    (5.4195843361, 4e-7, "5.4195843"), (2.0, 1e-3, "2.000"), (-1234.5, 3, "-1234"),
    (1234.5, 30, "1.23e+03"), (3e-9, 1e-6, "0"), (5.2e-5, 1e-5, "5e-05"), (0.0, 0.1, "0"),
    (np.pi, np.nan, "3.14159"), (np.pi, 0, "3.14159"), (np.pi, 1e-30, "3.14159265358979"),
    (np.inf, np.inf, "inf"), (np.nan, 1, "nan")])
def test_a_value_has_the_digits_that_its_error_supports(value, error, text):
    assert show_number(value, error) == text


def test_labels_are_no_part_of_the_fields():
    found = result("volume")
    bare = type(found)(**vars(found))
    assert bare == found and hash(bare) == hash(found) and found.units and not bare.units
    assert vars(found) == dataclasses.asdict(found)
    assert "units" not in bare.to_dataset().volume.attrs
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.volume = 1
    stored = Profile([1], [2], [3], [4], [5])
    assert list(stored.to_dataframe()) == "y_inf y0 xi offset weight".split()


def test_a_pickle_of_a_release_has_no_labels():
    old = pickle.loads(b"cdarwindrift.results\nDistribution\n)\x81(dVshift\nF1.0\nsVpdf\nF0.5\ns"
                       b"Vpdf_error\nF0.25\nsVstatus\nVdone\nsb.")
    assert old == Distribution(1, 0.5, 0.25, "done") and "0.5 ± 0.25" in repr(old)


ROWS = np.array([(0, 0, 1), (-4, 1, 0.5)])
IN_MM = dict(units="mm")


@pytest.mark.parametrize("make", [
    lambda: Flow.cylinders(pd.DataFrame(ROWS, columns=["x (mm)", "y (mm)", "radius (mm)"])),
    lambda: Flow.cylinders(dict(x=ROWS[:, 0] * UNITS.mm, y=ROWS[:, 1] * UNITS.mm)),
    lambda: Flow.cylinders(ROWS * UNITS.mm),
    lambda: Flow.cylinders([[each * UNITS.mm for each in row] for row in ROWS]),
    lambda: Flow.cylinders(ROWS[:, :2] * UNITS.mm, radius=0.5 * UNITS.mm),
    lambda: Flow.cylinders(xarray.DataArray(ROWS, attrs=IN_MM)),
    lambda: Flow.cylinders(xarray.DataArray(pd.DataFrame(ROWS[:, :2], columns=["x", "y"]),
                                            attrs=IN_MM)),
    lambda: Flow.cylinders(xarray.Dataset(dict(x=("n", [0, 4], IN_MM), y=("n", [0, 1], IN_MM)))),
    lambda: Flow.spheres(ROWS * UNITS.mm),
    lambda: Flow.pair(3 * UNITS.mm, 1 * UNITS.mm, radius=0.5 * UNITS.mm),
    lambda: Flow.bodies([Body(x=1 * UNITS.mm, radius=2 * UNITS.mm)])])
def test_a_unit_reaches_the_results_with_no_note(make):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        flow = pickle.loads(pickle.dumps(make()))
        z = dict(z=0) if flow.dimensions == 3 else {}
        data = flow.measure("displacement", x=[8, 9] * UNITS.mm, y=3, distance=1, **z).to_dataset()
        flow.displacement(data.x, 3, 1, **z)
    assert (flow.length_unit, flow.time_unit, data.shift_x.units) == ("mm", None, "mm")


@pytest.mark.parametrize("places,times", [
    (PLACES * UNITS.cm, [0, 1, 2] * UNITS.s),
    (PLACES * UNITS.cm, xarray.DataArray([0, 1, 2], attrs=dict(units="seconds since 2020-01-01"))),
    (PLACES * UNITS.cm, np.arange(3).astype("timedelta64[s]")),
    (xarray.DataArray(PLACES, dict(t=("t", [0, 1, 2], dict(units="s"))), ("t", "id", "axis"),
                      attrs=dict(units="cm")), None),
    (pd.DataFrame({"t (s)": [0, 2], "x (cm)": [0, 2], "y (cm)": 0}), None)])
def test_tracks_have_both_units(places, times):
    with pytest.warns(DriftNote) as notes:
        flow = pickle.loads(pickle.dumps(Flow.tracks(places, times, radius=1)))
        velocity = flow.measure("velocity", at=(3, 3), start=1 * UNITS.s)
    assert (flow.length_unit, flow.time_unit, velocity.units["u"]) == ("cm", "s", "cm/s")
    assert not any("is taken as" in str(note.message) for note in notes)


@pytest.mark.parametrize("unit", ["1", "lengths of the largest fish in the tank"])
def test_a_unit_that_can_be_no_label_is_left_out(unit):
    places = xarray.DataArray(PLACES, attrs=dict(units=unit))
    assert Flow.tracks(places, radius=1).length_unit is None
    assert Flow.cylinders(places[0]).length_unit is None


def test_another_unit_gets_a_note():
    with pytest.warns(DriftNote, match="y_inf is taken as its number of meter, but .* are in cm"):
        plane().drift(2 * UNITS.m)
    with pytest.warns(DriftNote, match="radius is taken as its number of meter, but .* are in mm"):
        Flow.cylinders(ROWS[:, :2] * UNITS.mm, radius=0.5 * UNITS.m)


def test_a_flow_prints_its_keywords():
    assert repr(space()) == '<Flow in space: length_unit="cm", tolerance=0.01>'
    assert repr(Flow.cylinders(ROWS)) == "<Flow of 2 bodies in the plane>"
    assert repr(tracks()).startswith("<Flow of tracks in the plane: radius=1, ")
