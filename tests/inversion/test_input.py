"""Input as users really pass it."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support.problems import layers, ricker, synthetic

P = layers(60, 4)
GOOD = {"data": P.data, "theta": P.theta, "wav": P.wav, "m0": P.m0}


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "change",
    [
        {"theta": np.array(P.theta, np.int16)},
        {"theta": (37, 8, 22), "data": P.data[:, [2, 0, 1]]},
        {"data": P.data.astype(np.float32), "m0": P.m0.astype(np.float32)},
        {"data": np.asfortranarray(P.data), "m0": np.repeat(P.m0, 2, 0)[::2]},
        {"data": P.data.astype(">f8"), "m0": P.m0.tolist(), "wav": P.wav.tolist()},
        {"data": read_only(P.data), "m0": read_only(P.m0), "wav": read_only(P.wav)},
        {"wav": np.tile(P.wav[:, None], 3)},
        {"wav": [P.wav, np.pad(P.wav, (1, 0)), np.pad(P.wav, 100)]},
        {"weights": 7.0},
    ],
)
def test_other_forms_give_the_same_answer(change):
    expected = pz.invert(**GOOD, tol=1e-11).model
    np.testing.assert_allclose(pz.invert(**GOOD | change, tol=1e-11).model, expected, rtol=2e-4)


def test_one_profile_serves_all_traces():
    profile = P.m0[:, :, 0]
    whole = pz.invert(**GOOD | {"m0": np.repeat(profile[:, :, None], 4, 2)})
    np.testing.assert_array_equal(pz.invert(**GOOD | {"m0": profile}).model, whole.model)


@pytest.mark.parametrize("parameterization", ["vp_vs_rho", "vp_ratio_rho"])
@pytest.mark.parametrize("bounds", [None, ([1.2, 0.5, 0.9], [5, 3, 3])])
def test_water_stays_fluid(parameterization, bounds):
    true = layers(80).true
    true[:15] = 1.5, 0, 1.03
    p = synthetic(true, [5, 15, 25], ricker(30, 0.002), 100, 8)
    p.m0[:15], p.m0[15:] = true[:15], layers(80).m0[15:]
    result = pz.invert(*p.args, parameterization=parameterization, bounds=bounds, tol=1e-9)
    assert result.converged
    assert not result.vs[:15].any()
    assert result.vs[15:].all()
    assert result.fit > 0.98


def test_a_dead_trace_gets_the_background_and_spares_the_rest():
    result = pz.invert(**GOOD | {"data": changed(P.data, np.s_[..., 3], 0)})
    np.testing.assert_array_equal(result.model[..., 3], P.m0[..., 3])
    assert result.converged.tolist() == [True, True, True, False]
    assert result.status[3] == pz.Status.DEAD
    rest = pz.invert(P.data[..., :3], P.theta, P.wav, P.m0[..., :3])
    np.testing.assert_allclose(result.model[..., :3], rest.model, rtol=1e-9)


def test_all_dead_data_give_the_background():
    np.testing.assert_array_equal(pz.invert(**GOOD | {"data": 0 * P.data}).model, P.m0)


def test_a_stack_of_zeros_is_missing_not_fitted():
    missing = pz.invert(**GOOD | {"data": changed(P.data, np.s_[:, 1], 0)}, snr=10)
    np.testing.assert_array_equal(missing.model, pz.invert(**GOOD, weights=[1, 0, 1], snr=10).model)


def test_loud_data_may_hold_the_null_value_by_chance():
    data = changed(P.data * 2e4, (30, 1, 2), -999.25)
    assert pz.invert(data, P.theta, P.wav * 2e4, P.m0).converged.all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"data": P.data.transpose(1, 0, 2)}, r"data has shape \(3, 60, 4\).*transposed"),
        ({"m0": P.m0[:, :, 0].T}, r"m0 has shape \(3, 60\).*transposed"),
        ({"m0": P.m0[1:]}, r"m0 has shape \(59, 3, 4\), but the data need \(60, 3, 4\)"),
        ({"data": changed(P.data, (7, 1, 2), np.nan)}, r"data\[7, 1, 2\] is nan"),
        ({"data": changed(P.data, (7, 1, 2), -999.25)}, r"data\[7, 1, 2\] is -999.25, a null"),
        ({"data": np.ma.masked_greater(P.data, 0)}, "is masked"),
        ({"data": P.data + 0j}, "complex128"),
        ({"m0": changed(P.m0, (5, 2, 1), -999.25)}, r"m0\[5, 2, 1\] \(rho\) is -999.25, the null"),
        ({"m0": changed(P.m0, (5, 0, 1), np.nan)}, r"m0\[5, 0, 1\] \(vp\) is nan"),
        ({"m0": changed(P.m0, (5, 1, 1), 9)}, r"m0\[5, 1, 1\] \(vs\) is 9, not below vp"),
        ({"m0": np.log(P.m0)}, r"logarithmic.*np.exp\(m0\)"),
        ({"m0": np.log(P.m0 * 1000)}, "logarithmic"),
        ({"m0": np.log(P.m0 * [[3281], [3281], [1]])}, "logarithmic"),
        ({"m0": P.m0 * [[1000], [1], [1]]}, "same unit"),
        ({"bounds": ([3, 1, 1], [5, 3, 3])}, r"m0\[0, 0, 0\] \(vp\) is .* outside its bounds"),
        ({"bounds": ([5, 3, 3], [2, 1, 1])}, "in that order"),
        ({"bounds": ([1, 0, 1], [np.inf, 3, 3])}, "finite bounds"),
        ({"bounds": [(2, 5), (1, 3), (2, 3)]}, r"must be \(lower, upper\)"),
        (
            {"bounds": ([2, 0.3, 2], [5, 0.7, 3]), "parameterization": "vp_ratio_rho"},
            "ratio_bounds",
        ),
        ({"ratio_bounds": (0.3, 0.7)}, "needs parameterization"),
        ({"ratio_bounds": (1.5, 2.5), "parameterization": "vp_ratio_rho"}, "not vp / vs"),
        ({"start": P.m0 * 5}, r"start\[0, 0, 0\] .* outside its bounds"),
        ({"theta": [8, 22, 370]}, r"theta\[2\] is 370"),
        ({"theta": [-8, 22, 37]}, r"theta\[0\] is -8"),
        ({"data": P.data * 1000}, r"data\[\d+, \d, \d\] has amplitude .* far above 1"),
        ({"wav": np.tile(P.wav, (3, 1))}, "41 wavelets for 3 angles"),
        ({"wav": (P.wav, P.wav, 20)}, "first of the three"),
        ({"wav": 0 * P.wav}, "wav is all zero"),
        ({"wav": changed(P.wav, 3, np.nan)}, r"wav\[3\] is nan"),
        ({"weights": [1, 1]}, r"weights has shape \(2,\)"),
        ({"weights": [1, -1, 1]}, r"weights\[1\] is -1"),
        ({"snr": 3, "regularization": pz.Regularization()}, "only one"),
        ({"snr": 0}, "snr is 0"),
        ({"niter": 2.5}, "niter is 2.5"),
        ({"parameterization": "ai"}, "Choose from"),
        ({"reflectivity": "akirichards", "post_critical": "phase"}, "needs a critical angle"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        pz.invert(**GOOD | change)


def test_radians_get_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="looks like radians") as caught:
        pz.invert(**GOOD | {"theta": np.radians(P.theta)}, niter=1)
    assert caught[0].filename == __file__


def test_a_wavelet_far_too_large_gets_a_warning():
    with pytest.warns(UserWarning, match="Scale the wavelet"):
        pz.invert(**GOOD | {"wav": P.wav * 1e5}, niter=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tikhonov": (1, 2)}, "tikhonov has shape"),
        ({"tikhonov": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}, "positive semi-definite"),
        ({"tv": (1, -1, 1)}, r"tv\[1\] is -1"),
        ({"tv": 1, "tv_eps": 0}, "solver='proximal'"),
    ],
)
def test_bad_weights_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        pz.Regularization(**arguments)


@pytest.mark.parametrize(
    ("logs", "message"),
    [
        (P.true[:, :, 0] * 1000, "Convert both"),
        (P.m0[:, :, 0], "does not vary"),
        (changed(P.true[:, :, 0], (4, 1), -999.25), r"logs\[4\] holds -999.25"),
        (P.true[:, :, 0] * np.nan, "0 complete rows"),
    ],
)
def test_bad_logs_are_named(logs, message):
    with pytest.raises(ValueError, match=message):
        pz.Regularization.from_well(logs, P.m0[:, :, 0], 0.01)
