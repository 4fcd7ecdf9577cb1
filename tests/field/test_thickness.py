"""Thickness, its totals and its maps, in memory and of a survey."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from pylops_zoeppritz.io import save_stacks
from pylops_zoeppritz.survey import invert_stacks, read_realizations
from tests.support.surveys import gas_cube, watch_chunks

C = gas_cube()
OPTIONS = {"prior": C.prior, "noise": pz.Noise(0.02)}
LINES = ("inline", "crossline", "x", "y")


@pytest.fixture(scope="module")
def result():
    return invert_stacks(C.stacks, C.wav, C.m0, **OPTIONS)


@pytest.fixture(scope="module")
def exact(result):
    """Every draw is the truth."""
    draws = np.repeat(C.facies[:, None], 32, axis=1).astype(np.int8)
    return replace(result, realizations=draws, model=C.true)


def surface(picks):
    lines = {"iline": ("trace", picks[:, 0]), "xline": ("trace", picks[:, 1])}
    return xr.DataArray(picks[:, 2], lines, "trace")


def survey(folder, stacks=C.stacks, **options):
    files = save_stacks(stacks, folder / "stacks", overwrite=True)
    return pz.invert_survey(files, C.wav, C.m0, folder / "out", show=False, **OPTIONS | options)


def test_time_metres_and_volume_are_those_of_the_truth(exact):
    gas = C.facies == 2
    np.testing.assert_allclose(pz.thickness(exact, "gas").mean, 0.004 * gas.sum(0))
    metres, pay = (0.002 * C.true[:, 0] * gas).sum(0), pz.thickness(exact, 2, unit="m")
    np.testing.assert_allclose(pay.mean, metres)
    np.testing.assert_allclose(pay.totals.mean(), 25 * 12.5 * metres.sum())
    assert (pay.total_unit, pay.draws.shape) == ("m³", (48, 32))
    np.testing.assert_allclose(pz.thickness(exact, ["gas", 1, 2]).mean, 16 * 0.004)
    for size, unit in ((1000, None), (0.3048, "ft/s")):
        other = replace(exact, model=C.true / size)
        np.testing.assert_allclose(pz.thickness(other, 2, unit="m", vp_unit=unit).mean, metres)
    feet = pz.thickness(exact, 2, unit="m", xy_unit="ft")
    np.testing.assert_allclose(feet.totals, 0.3048**2 * pay.totals)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(2.001, 2.23))
def test_the_parts_above_and_below_a_time_make_the_whole(exact, time):
    above, below = (pz.thickness(exact, [0, 1, 2], **{e: time}).mean for e in ("base", "top"))
    np.testing.assert_allclose(below, 2.236 - time)
    np.testing.assert_allclose(above + below, 0.24)


def test_the_sum_of_the_realizations_has_the_same_range(result):
    totals = 0.004 * 312.5 * np.sum(result.realizations == 2, axis=(0, 2))
    np.testing.assert_allclose(
        pz.thickness(result, "gas").range, np.quantile(totals, [0.1, 0.5, 0.9])
    )
    assert "0.4 lack" in repr(pz.thickness(replace(result, release="0.4.0"), "gas"))


def test_a_surface_bounds_it_as_its_picks_do(exact):
    base = surface(C.top + np.array([0, 0, 0.01]))
    expected = np.minimum(0.004 * (C.facies == 2).sum(0), 0.01)
    found = pz.thickness(exact, "gas", top=C.top, base=base).mean
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_horizons_bound_it(exact):
    pay = pz.thickness(exact, "gas", top=C.top, base=C.top + np.array([0, 0, 0.01]))
    expected = np.minimum(0.004 * (C.facies == 2).sum(0), 0.01)
    np.testing.assert_allclose(pay.mean, expected, atol=1e-9)
    with pytest.warns(UserWarning, match="At 48 traces, top or base lies beyond"):
        pz.thickness(exact, "gas", base=3.0)


def test_the_range_is_of_totals_and_names_the_low_case(result):
    pay = pz.thickness(result, "gas")
    np.testing.assert_allclose(pay.mean, 0.004 * result.facies[:, 2].sum(0))
    totals = pay.draws.sum(axis=0) * 312.5
    np.testing.assert_allclose(pay.range, np.percentile(totals, [10, 50, 90]))
    assert pay.range[0] < pay.range[2]
    assert f"s·m²: P90 {pay.range[0]:.4g} (the low case)" in repr(pay)


def test_a_line_has_a_cross_section_and_unplaced_traces_a_sum(exact):
    counts, places = 0.004 * np.sum(C.facies == 2), exact.places
    along = 2 * np.arange(48)
    line = replace(places, inline=0 * along, crossline=along, x=9.0 + 3 * along, y=4.0 * along)
    degrees = replace(places, x=places.x / 1e5, y=places.y / 1e5)
    for where, size, unit in ((line, 10, "s·m"), (degrees, 1, "s, summed over traces")):
        pay = pz.thickness(replace(exact, places=where), "gas")
        np.testing.assert_allclose(pay.totals.mean(), size * counts)
        assert pay.total_unit == unit


def test_a_cube_of_plain_invert_takes_its_places_from_stacks():
    holed = replace(
        C.stacks, data=C.stacks.data[:, :, 1:], **{n: getattr(C.stacks, n)[1:] for n in LINES}
    )
    plain = pz.invert(holed.cube(), holed.theta, C.wav, C.m0, **OPTIONS)
    with pytest.raises(ValueError, match="Pass time=stacks"):
        pz.thickness(plain, "gas")
    with pytest.warns(UserWarning, match="1 of the 48 traces are dead"):
        placed, timed = (pz.thickness(plain, "gas", time=t) for t in (holed, holed.time))
    assert placed.draws.shape == (6, 8, 32)
    assert np.argwhere(np.isnan(placed.mean)).tolist() == [[0, 0]]
    np.testing.assert_allclose(placed.totals, 312.5 * timed.totals)
    np.testing.assert_array_equal(placed.places.inline, C.stacks.inline)


def test_a_saved_result_keeps_its_places_and_a_map_reads_back(result, tmp_path):
    pz.save_result(result, tmp_path / "r.npz")
    pay, path = pz.thickness(pz.load_result(tmp_path / "r.npz"), [1, 2]), tmp_path / "map.txt"
    pay.write(path)
    with pytest.raises(FileExistsError):
        pay.write(path)
    np.testing.assert_allclose(np.loadtxt(path)[:, 4], pz.thickness(result, [1, 2]).mean, atol=1e-6)
    pay.write(path, quantile=0.9, overwrite=True)
    expected = np.column_stack([*(getattr(C.stacks, n) for n in LINES), pay.quantile(0.9)])
    np.testing.assert_allclose(np.loadtxt(path), expected, atol=1e-4, rtol=0)
    picked = expected[expected[:, 4] > 0]  # To a horizon, zero is no pick.
    read = pz.read_horizon(path, columns={"inline": 0, "crossline": 1, "time": 4})
    np.testing.assert_allclose(read, picked[:, [0, 1, 4]], atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({}, {"facies": "oil"}, "Choose from"),
        ({}, {"facies": []}, "Choose from"),
        ({}, {"facies": -1}, "Choose from"),
        ({}, {"top": 2100}, "in seconds"),
        ({}, {"top": 2.2, "base": 2.1}, "top above the base"),
        ({}, {"vp_unit": "m/s"}, "no effect"),
        ({}, {"time": 4.0 * np.arange(60)}, "milliseconds"),
        ({"places": None}, {"time": C.stacks.time, "top": C.top}, "need line numbers"),
        ({"realizations": None}, {}, "Invert again"),
        ({"prior": None}, {}, "has no facies"),
    ],
)
def test_mistakes_are_named(result, changes, options, words):
    with pytest.raises(ValueError, match=words):
        pz.thickness(replace(result, **changes), **{"facies": "gas"} | options)


def test_a_survey_equals_the_result_in_memory(tmp_path):
    stacks = replace(C.stacks, data=C.stacks.data.copy())
    stacks.data[:, :, 5], stacks.data[3, 0, 20], stacks.data[12:, :, 27] = 0, np.nan, 0
    window = {"window": (C.top - [0, 0, 0.04], 2.22)}
    done = survey(tmp_path, stacks, chunk_size=7, **window)
    held = invert_stacks(stacks, C.wav, C.m0, **OPTIONS, **window)
    with pytest.warns(UserWarning, match="3 of the 48 traces"):
        pays = [pz.thickness(r, "gas", unit="m") for r in (held, done, str(tmp_path / "out"))]
    for pay in pays[1:]:
        np.testing.assert_allclose(pay.draws, pays[0].draws, rtol=1e-6)
        np.testing.assert_allclose(pay.totals, pays[0].totals, rtol=1e-3)
    with np.load(done.paths["realizations"]) as file:
        np.testing.assert_array_equal(file["draws_1"].T, held.realizations[..., file["traces_1"]])
    done.paths["realizations"].write_bytes(b"cut short")
    with pytest.raises(ValueError, match="is damaged"):
        pz.thickness(done, "gas")
    record = json.loads((path := tmp_path / "out/survey.json").read_text())
    assert record.pop("facies") == ["shale", "brine", "gas"]
    path.write_text(json.dumps(record))
    with pytest.raises(ValueError, match="Invert again"):
        pz.thickness(done, "gas")


def test_tiles_leave_no_seam(tmp_path):
    stacks = gas_cube((4, 24)).stacks
    tiled = pz.thickness(survey(tmp_path, stacks, lateral="dip", chunk_size=24, overlap=8), "gas")
    whole = pz.thickness(invert_stacks(stacks, C.wav, C.m0, lateral="dip", **OPTIONS), "gas")
    assert np.abs(tiled.mean - whole.mean).max() < 0.002  # Half a sample.
    np.testing.assert_allclose(tiled.range, whole.range, rtol=0.02)


def test_a_survey_serves_horizons_by_chunk_and_resumes_only_with_the_same(tmp_path, monkeypatch):
    samples = (C.top[:, 2] - 2) / 0.004
    logs, wells = C.true[..., [11, 27]], [11, 27]
    smooth = np.broadcast_to(C.m0[..., None], logs.shape)
    prior = pz.FaciesPrior.from_well(
        logs, smooth, labels=C.facies[:, wells], horizons=[samples[wells]]
    )

    def fail(_path):
        raise OSError("The disk is full.")

    options = {"prior": prior, "chunk_size": 10, "threads": 1}
    with monkeypatch.context() as patch:
        watch_chunks(patch, fail)
        with pytest.raises(OSError, match="full"):
            survey(tmp_path, horizons=[C.top], **options)
    with pytest.raises(ValueError, match="unfinished run with other"):
        survey(tmp_path, horizons=[C.top + np.array([0, 0, 0.004])], **options)
    done = survey(tmp_path, horizons={"top": surface(C.top)}, **options)
    plain = pz.invert(
        C.stacks.data, C.stacks.theta, C.wav, C.m0, horizons=[samples], **OPTIONS | {"prior": prior}
    )
    expected = pz.thickness(plain, 2, time=C.stacks)
    np.testing.assert_allclose(pz.thickness(done, 2).draws, expected.draws)


@pytest.mark.parametrize("version", [1, 2])
def test_a_surveys_draws_of_each_version_open(tmp_path, version):
    shutil.copy(
        Path(__file__).parents[1] / f"data/realizations_v{version}.npz",
        tmp_path / "realizations.npz",
    )
    places, blocks = read_realizations(tmp_path)
    ((traces, draws),) = blocks
    assert places.crossline[traces].tolist() == [7, 8]
    assert draws[1, 0].tolist() == [0, 0, 1, 1, -1, -version]
