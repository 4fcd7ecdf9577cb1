import dataclasses
from pathlib import Path

import numpy as np
import pytest
from problems import layers, synthetic

import pylops_zoeppritz as pz


def assert_equal(one, other):
    if dataclasses.is_dataclass(one) or isinstance(one, pz.Regularization):
        for name, value in vars(one).items():
            assert_equal(value, getattr(other, name))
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
    "operator": lambda: pz.invert_operator(layers().operator, layers().data, layers().m0),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_comes_back_whole(name, tmp_path):
    result = RESULTS[name]()
    pz.save_result(result, tmp_path / "my result")
    assert_equal(result, pz.load_result(tmp_path / "my result"))


def test_a_file_of_version_1_opens():
    result = pz.load_result(Path(__file__).parent / "data/result_v1.npz")
    p = layers(30, 2)
    np.testing.assert_allclose(result.predicted + result.residual, p.data, atol=1e-12)
    np.testing.assert_allclose(p.operator @ result.model, result.predicted, atol=1e-12)
    assert result.ps_residual.shape == (30, 1, 2)


def test_other_files_are_refused_and_none_is_replaced(tmp_path):
    path, result = tmp_path / "r.npz", RESULTS["gather"]()
    pz.save_result(result, path)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        pz.save_result(result, path)
    items = dict(np.load(path))
    for change, message in [({"version": 2}, "Upgrade"), ({"model": np.array([{}])}, "damaged")]:
        np.savez(path, **items | change)
        with pytest.raises(ValueError, match=message):
            pz.load_result(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ValueError, match="damaged"):
        pz.load_result(path)
