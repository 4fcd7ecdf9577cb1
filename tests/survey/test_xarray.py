"""Stacks, results, surveys and maps as xarray datasets."""

import pickle
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz
from pylops_zoeppritz.io import save_stacks
from pylops_zoeppritz.io.segy._file import SegyFile
from pylops_zoeppritz.survey import invert_stacks
from tests.support.problems import layers
from tests.support.surveys import gas_cube, samples

KEPT = np.delete(np.arange(20), [0, 1, 13])


def some(stacks, kept):
    names = "data", "inline", "crossline", "x", "y"
    return replace(stacks, **{name: getattr(stacks, name)[..., kept] for name in names})


def at_traces(array, stacks):
    """Pick the traces by their line numbers, and put them last."""
    lines = {"iline": stacks.inline, "xline": stacks.crossline}
    picked = array.sel({name: xr.DataArray(line, dims="trace") for name, line in lines.items()})
    return picked.transpose(..., "trace").values


@pytest.fixture(scope="module")
def c(tmp_path_factory):
    c, folder = gas_cube((4, 5)), tmp_path_factory.mktemp("cube")
    c.whole, c.stacks = c.stacks, some(c.stacks, KEPT)
    c.files, options = save_stacks(c.stacks, folder / "in", overwrite=False), {"prior": c.prior}
    c.result = invert_stacks(c.stacks, c.wav, c.m0, **options)
    options |= {"outputs": ["vp_vs", "std", "residual", "quality"], "show": False}
    c.survey = pz.invert_survey(c.files, c.wav, c.m0, folder / "out", **options)
    return c


def test_ragged_stacks_lie_on_their_grid(c):
    found = c.stacks.to_xarray()
    assert found["data"].dims == ("iline", "xline", "twt", "angle")
    assert_array_equal(at_traces(found["data"], c.stacks), c.stacks.data)
    assert found["data"].isnull().sum() == 3 * 60 * 3
    assert_array_equal(found.twt, 2000 + 4 * np.arange(60))
    assert (found.twt.units, list(found.angle)) == ("ms", [8, 22, 36])
    assert_allclose(found.cdp_x.values.ravel(), c.whole.x, atol=1e-4, rtol=0)
    assert_allclose(found.cdp_y.values.ravel(), c.whole.y, atol=1e-4, rtol=0)
    assert not np.shares_memory(c.whole.to_xarray()["data"].values, c.whole.data)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 400)), min_size=1, max_size=9))
def test_any_traces_keep_their_numbers(lines):
    inline, crossline = np.array(lines, np.int32).T
    data = np.arange(len(lines), dtype=float) + np.zeros((2, 1, 1))
    stacks = pz.Stacks(
        data, np.array([[5, 15]]), np.array([0, 0.004]), 0.004, inline, crossline, 0, 0
    )
    found = stacks.to_xarray().isel(twt=0, angle=0)
    assert (found.angle_min, found.angle, found.angle_max) == (5, 10, 15)
    assert "cdp_x" not in found
    table = found.to_dataframe().dropna().reset_index().sort_values("data")
    assert list(table["data"]) == list(range(len(lines)))
    assert_array_equal(table.get("iline", 0), inline)
    assert_array_equal(table.get("xline", table.get("cdp")), crossline)


def test_a_2d_line_has_cdp_numbers(c):
    line = some(c.whole, [4, 1, 0])
    found = replace(line, inline=0 * line.inline).to_xarray()
    assert found["data"].dims == ("cdp", "twt", "angle")
    assert_array_equal(found["data"].sel(cdp=11), line.data[..., 0])
    assert_array_equal(found.cdp_x, line.x[::-1])


@pytest.mark.parametrize(
    "key",
    [{}, {"iline": 0}, {"xline": [4, 0, 4], "twt": slice(None, None, -7)}, {"twt": 5, "angle": 1},
     {"iline": 0, "xline": 0}, {"iline": -1, "xline": 2, "twt": 3, "angle": 2}, {"angle": []}],
)  # fmt: skip
def test_opened_stacks_are_the_read_ones(c, key):
    lazy = pickle.loads(pickle.dumps(c.files.to_xarray()))
    xr.testing.assert_identical(lazy.isel(key), c.files.read().to_xarray().isel(key))


def test_a_result_has_its_places_facies_and_units(c, tmp_path):
    found = c.result.to_xarray()
    for name in ("vp", "vp_vs", "residual", "realizations", "status"):
        assert_array_equal(at_traces(found[name], c.stacks), getattr(c.result, name))
    gas = found.probability.sel(facies="gas")
    assert_array_equal(at_traces(gas, c.stacks), c.result.facies[:, 2])
    assert found.status.sel(iline=100, xline=7) == -1
    assert found.p_impedance.units == "m/s·kg/m³"
    assert c.result.to_xarray(units=("ft/s", "g/cc")).rho.units == "g/cc"
    found.to_netcdf(tmp_path / "result.nc", engine="scipy")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "result.nc", engine="scipy"), found)


@pytest.mark.parametrize(
    ("shape", "dims"), [((), ()), ((2,), ("cdp",)), ((2, 3), ("iline", "xline"))]
)
def test_a_result_without_places_has_no_coordinates_for_them(shape, dims):
    p = layers(30, shape)
    ps = pz.ConvertedWaves(p.data[:, :2], [12, 30], p.wav)
    result = pz.invert(*p.args, snr=10, niter=0, ps=ps)
    found = result.to_xarray()
    assert found.vs.dims == (*dims, "samples")
    assert_array_equal(found.vs.transpose("samples", ...), result.vs)
    assert set(found.coords) == {"angle", "ps_angle"}
    assert list(found.ps_residual.ps_angle) == [12, 30]


def test_a_result_of_an_operator_has_its_model():
    p = layers(30, (2,))
    Op = pz.PrestackModelling(p.wav, p.theta, 30, 2)
    result = pz.invert_operator(Op, p.data, p.m0, snr=10, niter=0)
    assert_array_equal(result.to_xarray().rho.T, result.rho)


def test_a_survey_holds_its_files(c):
    found = c.survey.to_xarray()
    arrays = {name: found[name] for name in ("vp", "rho", "vp_vs_std")}
    arrays |= {"residual_22": found.residual.sel(angle=22)}
    arrays |= {"facies_2": found.probability.sel(facies="gas")}
    for name, array in arrays.items():
        assert_array_equal(at_traces(array, c.stacks), samples(c.survey.paths[name]))
    assert_array_equal(at_traces(found.fit, c.stacks), c.survey.fit)
    assert found.vp_std.units == "m/s"
    opened = pz.open_survey(c.survey.paths["vp"].parent)
    xr.testing.assert_identical(opened, found.drop_vars(["fit", "status", "iterations"]))


def test_a_survey_reads_only_what_is_asked(c, monkeypatch):
    found, reads, real = c.survey.to_xarray(), [], SegyFile.samples

    def counted(file, traces, *rest):
        reads.append((file.path.stem, len(traces)))
        return real(file, traces, *rest)

    monkeypatch.setattr(SegyFile, "samples", counted)
    gas, chunked = found.probability.sel(facies="gas"), found.chunk(iline=1)
    repr(found)
    assert not reads
    gas.sel(iline=100).load()
    assert {name for name, _ in reads} == {"facies_2"}
    reads.clear()
    gas.sel(iline=102, xline=[8, 10]).load()
    assert reads == [("facies_2", 2)]
    reads.clear()
    total = chunked.probability.sel(facies="gas").sum().compute(scheduler="synchronous")
    assert max(count for _, count in reads) == 5
    assert total == pytest.approx(samples(c.survey.paths["facies_2"]).sum())


def test_a_thickness_map(c):
    pay = pz.thickness(c.result, "gas", unit="m")
    found = pay.to_xarray()
    assert dict(found.sizes) == {"iline": 4, "xline": 5, "draw": 32}
    assert_array_equal(at_traces(found.thickness, c.stacks), pay.mean)
    assert_allclose(found.draws.sum(["iline", "xline"]) * 25 * 12.5, found.totals)
    assert (found.thickness.units, found.totals.units) == ("m", "m³")
    unplaced = pz.thickness(replace(c.result, places=None), "gas", time=c.stacks.time)
    assert unplaced.to_xarray().draws.dims == ("cdp", "draw")


def test_the_missing_extra_is_named(c, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    for thing in (c.stacks, c.files, c.result, c.survey, pz.thickness(c.result, "gas")):
        with pytest.raises(ImportError, match="'xarray' extra"):
            thing.to_xarray()
