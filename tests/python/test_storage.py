"""Files and pickles of values."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dgobst
from problems import square

DATA = Path(__file__).parent / "data"


@pytest.fixture(scope="module")
def solution():
    return dgobst.reach(**square(target=dgobst.Ball([0, 2.8], 0.5), periodic=1, accuracy=0.02))


def through_a_file(value, folder):
    value.save(folder / "value")
    assert [path.name for path in folder.iterdir()] == ["value"]
    return dgobst.load(str(folder / "value"))


@pytest.mark.parametrize("store", [through_a_file, lambda v, _: pickle.loads(pickle.dumps(v))])
def test_a_value_comes_back(store, solution, rng, tmp_path):
    loaded = store(store(solution, tmp_path), tmp_path)
    states = rng.uniform([-3, -9], [3, 9], (500, 2))
    assert type(loaded) is dgobst.Value and loaded.space == solution.space
    assert_array_equal(loaded.value(states), solution.value(states))
    assert_array_equal(loaded.gradient(states), solution.gradient(states))
    assert_allclose(loaded.arrival_time(states), solution.arrival_time(states), atol=1e-9)
    assert (loaded.error, loaded.margin) == (solution.error, solution.margin)
    with pytest.raises(AttributeError, match="dynamics are not stored"):
        loaded.control(states)


def test_a_set_remembers_the_states_that_it_passed_over(rng):
    passing = dgobst.reach(**square(dynamics=lambda x: (1, 0), control=None, tube=False))
    states = rng.uniform(-1.5, 1, (2000, 2))
    loaded = pickle.loads(pickle.dumps(passing))
    assert_allclose(loaded.arrival_time(states), passing.arrival_time(states), atol=1e-9)


def test_a_field_on_unequal_cells_comes_back(tmp_path):
    space = dgobst.Space(dgobst.Mesh([(0, 1), (0, 2)], [[0, 0.1, 1], 3]), 3)
    loaded = through_a_file(dgobst.Field(space, lambda x: x[0] ** 3 * x[1], time=2), tmp_path)
    assert type(loaded) is dgobst.Field and loaded.time == 2
    assert_array_equal(loaded.space.mesh.edges(0), [0, 0.1, 1])
    assert loaded([0.5, 2]) == pytest.approx(0.25)


@pytest.mark.parametrize("read", [
    lambda: dgobst.load(DATA / "value_v1.npz"),
    lambda: pickle.loads((DATA / "value_v1.pickle").read_bytes()),
])
def test_what_version_1_1_stored_still_opens(read):
    """The files hold the value x * x - y and the arrival time 1 + x. Never write them again."""
    value = read()
    assert (value.space.mesh.cells, value.space.mesh.periodic) == ((2, 3), (1,))
    assert_array_equal(value.space.mesh.edges(0), [0, 0.25, 1])
    assert value.value([0.5, 3.5]) == pytest.approx(-0.25)
    assert value.arrival_time([0.5, 1]) == pytest.approx(1.5)
    assert (value.error, value.margin, value.time) == (0.125, 0.5, 0)


def altered(**changes):
    with np.load(DATA / "value_v1.npz") as archive:
        entries = {name: v for name, v in (dict(archive) | changes).items() if v is not None}
    file = io.BytesIO()
    np.savez_compressed(file, **entries)
    return file


def test_unknown_entries_are_ignored():
    assert dgobst.load(altered(note="hello")).error == 0.125


@pytest.mark.parametrize("changes, cause", [
    ({"version": 2}, "format version 2.*upgrade"),
    ({"format": None}, "not written by dgobst"),
    ({"values": None}, "no entry 'values'"),
    ({"values": np.zeros(5)}, r"values has shape \(5,\)"),
    ({"arrival": np.zeros(5)}, r"arrival has shape \(5,\)"),
    ({"degree": 99}, "degree is 99"),
    ({"values": np.array([print], object)}, "damaged"),
])
def test_other_files_are_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        dgobst.load(altered(**changes))


def test_damage_never_changes_a_value(rng):
    whole = (DATA / "value_v1.npz").read_bytes()
    expected = dgobst.load(io.BytesIO(whole)).values
    for place in rng.integers(len(whole), size=150):
        with pytest.raises(ValueError, match="damaged"):
            dgobst.load(io.BytesIO(whole[:place]))
        flipped = bytearray(whole)
        flipped[place] ^= 0x10
        try:
            loaded = dgobst.load(io.BytesIO(flipped))
        except ValueError:
            continue
        assert_array_equal(loaded.values, expected)
        assert_array_equal(loaded.space.mesh.edges(0), [0, 0.25, 1])


def test_a_failed_save_keeps_the_earlier_file(solution, tmp_path, monkeypatch):
    def fill_the_disk(stream, **entries):
        stream.write(b"PK")
        raise OSError(28, "No space left on device")

    (tmp_path / "value").write_text("earlier")
    monkeypatch.setattr(np, "savez", fill_the_disk)
    with pytest.raises(OSError, match="No space.*value"):
        solution.save(tmp_path / "value")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
