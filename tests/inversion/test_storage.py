import dataclasses
from pathlib import Path

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support.problems import layers, synthetic


def assert_equal(one, other):
    if dataclasses.is_dataclass(one):
        for field in dataclasses.fields(one):
            assert_equal(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, pz.Regularization | pz.Noise | pz.Prior):
        assert_equal(tuple(vars(one).values()), tuple(vars(other).values()))
    elif isinstance(one, tuple):
        for pair in zip(one, other, strict=True):
            assert_equal(*pair)
    else:
        np.testing.assert_array_equal(one, other, strict=True)


def joint():
    p = layers(30, 2)
    ps = synthetic(p.true, [(10, 20)], p.wav[5:-4], 10, 10, wave="ps")
    converted = pz.ConvertedWaves(ps.data, ps.theta, ps.wav)
    return pz.invert(*p.args, ps=converted, lateral="tv", weights=[1, 2, 1], post_critical="phase")


RESULTS = {
    "gather": lambda: pz.invert(*layers().args, regularization=pz.Regularization(1.0)),
    "joint": joint,
    "bounded": lambda: pz.invert(
        *layers().args,
        bounds=([1, 0.5, 1], [5, 3, 3]),
        parameterization="vp_ratio_rho",
        ratio_bounds=(0.3, 0.7),
    ),
    "operator": lambda: pz.invert_operator(layers().operator, layers().data, layers().m0),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_comes_back_whole(name, tmp_path):
    result = RESULTS[name]()
    pz.save_result(result, tmp_path / "my result")
    assert_equal(result, pz.load_result(tmp_path / "my result"))


@pytest.mark.parametrize(
    ("version", "release"), [(1, None), (2, "0.2.0"), (3, "0.4.0"), (4, "0.4.0")]
)
def test_a_file_of_each_version_opens(version, release):
    result = pz.load_result(Path(__file__).parents[1] / f"data/result_v{version}.npz")
    p = layers(30, 2)
    np.testing.assert_allclose(result.predicted + result.residual, p.data, atol=1e-12)
    np.testing.assert_allclose(p.operator @ result.model, result.predicted, atol=1e-12)
    assert (result.ps_residual.shape, result.release) == ((30, 1, 2), release)
    assert (result.places and result.places.xy_unit) == ("ft" if version > 3 else None)
    with pytest.warns(UserWarning, match="lone traces"):
        assert pz.posterior(result).narrowing[:, 0].mean() > 0.05


def test_a_saved_result_records_its_options_and_the_release(tmp_path):
    p = layers(30, 2)
    result = pz.invert(*p.args, snr=4, lateral="tv", weights=[1, 2, 1], start=p.true, niter=7)
    pz.save_result(result, tmp_path / "r.npz")
    loaded = pz.load_result(tmp_path / "r.npz")
    assert loaded.release == pz.__version__
    assert loaded.options.items() >= {"snr": 4, "niter": 7, "solver": "lbfgs"}.items()
    assert loaded.options["lateral"] == {"kind": "tv", "length": 6, "weights": None, "slopes": None}
    assert loaded.options["weights"] == [1, 2, 1]
    assert loaded.options["start"] == "<array of shape (30, 3, 2)>"


def test_other_files_are_refused_and_none_is_replaced(tmp_path):
    path, result = tmp_path / "r.npz", RESULTS["gather"]()
    pz.save_result(result, path)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        pz.save_result(result, path)
    items = dict(np.load(path))
    for change, message in [({"version": 99}, "Upgrade"), ({"model": np.array([{}])}, "damaged")]:
        np.savez(path, **items | change)
        with pytest.raises(ValueError, match=message):
            pz.load_result(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ValueError, match="damaged"):
        pz.load_result(path)
