"""Messages name keywords, and their remedies can be pasted into the call."""
import pickle
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from runs import DATA

from darwindrift import DriftError, DriftNote, Flow, InexactWarning, library
from darwindrift.errors import in_python, keeping, note, speaking_flags
from darwindrift.values import spell

pytestmark = pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
ARGUMENT = r'\w+=(?:"[^"]*"|\[[^]]*\]|[-+\w.]*\w)'


def pair():
    return Flow.pair(3, 1, engine="fast")


def refusal(call, **keys):
    with pytest.raises(DriftError) as caught:
        call(**keys)
    return str(caught.value)


def remedies(message):
    return [eval(f"dict({text})") for text in re.findall(f"{ARGUMENT}(?:, {ARGUMENT})*", message)]


@pytest.mark.parametrize("call,count", [
    (lambda **keys: Flow.cylinders([(0, 0), (1, 0.5)], **keys), 2),
    (lambda **keys: Flow.spheres([(0, 0, 0), (1, 0.5, 0)], **keys), 1),
    (lambda **keys: Flow.from_table(DATA / "files/lost_as_inf.csv", **keys), 1),
    (lambda **keys: Flow.from_table(DATA / "files/two_frames.csv", **keys), 2),
    (lambda **keys: Flow.cylinders({"x": [0, 5], "y": [0, 1], "size (my own)": 1}, **keys), 1),
    (lambda **keys: pair().measure("trace", points=2, **keys), 1),
    (lambda **keys: Flow(dimensions=3).measure("profile", tolerance=0.1, **keys), 1)])
def test_each_remedy_works_when_pasted(call, count):
    offered = remedies(refusal(call))
    assert len(offered) == count
    for keys in offered:
        call(**keys)


def test_a_command_line_becomes_a_call():
    example = refusal(lambda: pair().measure("distribution")).partition("as in: ")[2]
    assert example == ('Flow(dx=3, dy=1).measure("distribution", distance=10, density=0.01, '
                       'shift="linspace(0, 4, 9)")')


def test_a_remedy_says_where_the_sizes_must_go():
    assert refusal(lambda: Flow.cylinders([(0, 0, 1), (1, 0, 1)])).endswith(
        "radius=0.4999 (with rows of x, y alone)")


def test_a_constructor_that_is_recommended_takes_the_same_file(tmp_path):
    path = tmp_path / "bodies.csv"
    path.write_text("x,y,z\n0,0,0\n5,0,1\n")
    assert "use Flow.spheres" in refusal(lambda: Flow.cylinders(path))
    assert Flow.spheres(path).spheroids()["z"].tolist() == [0, 1]


@pytest.mark.parametrize("keys,words", [
    (dict(paper_et=1), "did you mean 'paper_eta'?"), (dict(qwertyuiop=1), "help(Flow) lists"),
    (dict(paper_eta=3), "paper_eta=3: paper_eta = 3 must"), (dict(y_inf=1), "the key y_inf "),
    (dict(engine="a --quick one"), 'engine="a --quick one": it must'),
    (dict(engine=""), 'engine="": the value'), (dict(tilt=[0.5, 1]), "tilt=[0.5, 1]: one value")])
def test_a_key_is_named_as_it_was_typed(keys, words):
    assert words in refusal(Flow, dx=3, dy=1, **keys)


def test_no_message_of_the_library_keeps_a_flag():
    source = Path(__file__).parents[2] / "src"
    texts = [re.sub(r"%[.\d]*(s|zu|d|g)", " x ", "".join(re.findall(r'"(.*?)"', joined)))
             for folder in ("api", "input", "job", "streamline", "tracer")
             for path in (source / folder).rglob("*.c")
             for joined in re.findall(r'(?:"[^"\n]*"\s*)+', path.read_text())]
    with_flags = [text for text in texts if re.search("--[a-z]", text)]
    assert len(with_flags) > 100
    assert [text for text in with_flags if re.search("--[a-z]", in_python(text))] == []


def test_every_choice_and_every_hyphen_is_known():
    for key in library.keys():
        name = key.name.replace("-", "_")
        if "-" in key.name and key.form:
            assert in_python(f"{key.name} = 2 is bad") == f"{name} = 2 is bad"
        if "|" in key.form and key.name not in ("format", "writer"):  # which only commands have
            for word in key.form.split("|"):
                assert re.fullmatch(f"give {name}=\\S+", in_python(f"give --{key.name} {word}"))


@pytest.mark.parametrize("method,key,advice", [
    ("trace", "yinf", "did you mean 'y_inf'"), ("mixing", "Distances", "did you mean 'distance'"),
    ("area", "tolerance", "when the flow is made"), ("drift", "q", "it takes y_inf, z_inf")])
def test_a_methods_keyword_gets_advice(method, key, advice):
    with pytest.raises(TypeError, match=advice):
        getattr(pair(), method)(**{key: 1})


def test_the_users_own_texts_stay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("run --radius 3.csv", "--frame", "y-inf = 2.csv", "drift mixing.csv"):
        Path(name).write_text("x,y\n0,0\n5,a --missing skip\n")
        message = refusal(Flow.from_table, path=name)
        assert message.startswith(name + ":3: ") and "'a --missing skip'" in message
    message = refusal(Flow.cylinders, rows={"x": [0], "y": [0], "frame-rate": [-2]},
                      columns="x:x,y:y,radius:frame-rate")
    assert "frame_rate" not in message and "must be positive" in message
    Path("a.conf").write_text("paper-et = 1\n")
    assert refusal(Flow.from_settings, path="a.conf").endswith("did you mean 'paper-eta'?")


@pytest.mark.parametrize("kind", [DriftError, DriftNote, InexactWarning])
def test_each_class_translates_once(kind):
    with keeping("a --b.csv"):
        made = kind("a --b.csv: give --view -1,2,3,4 --overwrite, or a shorter --duration than it")
    expected = "a --b.csv: give view=[-1, 2, 3, 4], overwrite=True, or a shorter `duration` than it"
    copy = pickle.loads(pickle.dumps(made))
    assert type(copy) is kind and str(made) == str(copy) == str(kind(*made.args)) == expected
    assert str(made).__class__ is str  # pytest-xdist, for one, can pass on no other


def test_a_command_keeps_its_flags():
    with speaking_flags(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert "--radius 0.4999" in refusal(Flow.cylinders, rows=[(0, 0), (1, 0)])
        warnings.warn("give --y-inf 2", DriftNote)
    assert str(caught[0].message) == "give --y-inf 2"
    with pytest.warns(DriftNote, match="give y_inf=2"):
        warnings.warn("give --y-inf 2", DriftNote)


def test_a_note_points_past_a_decorator():
    with pytest.warns(DriftNote) as caught:
        keeping("a text")(note)("it is said")
    assert caught[0].filename == __file__


def test_angles_may_be_a_list_of_texts():
    def walls(tilt):
        return np.concatenate(Flow.cylinders([(0, 0), (5, 0)], aspect=0.5, tilt=tilt).walls())
    for tilt in (["10deg", "20deg"], np.array(["10deg", "pi/9"]), ("10deg", np.pi / 9)):
        np.testing.assert_allclose(walls(tilt), walls(np.radians([10, 20])), atol=1e-14)
    assert spell("angle", ["0.5rad", 1]) == "0.5rad,1.0rad"
    assert "needs its unit" in refusal(walls, tilt=["10deg", "20"])
