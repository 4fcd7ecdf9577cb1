import jax
import numpy as np
import pylops
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import assert_taylor, layers, ricker, rough_model

THETA = [0, 35, 12, 55, 70]
PHYSICS = [
    {"wave": wave, **options}
    for wave in ("pp", "ps")
    for options in ({}, {"post_critical": "phase"}, {"reflectivity": "akirichards"})
]


def wavelets(seed=1):
    rng = np.random.default_rng(seed)
    # With neither a mean nor a Nyquist part, padding reaches the ideal Hilbert transform.
    return [np.convolve(rng.standard_normal(n), [1, 0, -1]) for n in (1, 4, 9, 70, 20)]


@pytest.mark.parametrize("physics", PHYSICS, ids=str)
def test_data_and_gradient_match_jax(physics):
    model, wav = rough_model(30), wavelets()
    assert pz.rpp(*model[:-1].T, *model[1:].T, 35).imag.any()
    assert (model[1:, 1] * np.sin(np.radians(70)) > model[:-1, 0]).any()
    rng = np.random.default_rng(2)
    data, weights = rng.standard_normal((30, 5)), rng.random((30, 5))
    operator = pz.PrestackModelling(wav, THETA, 30, **physics)

    def cost(m):
        predicted = oracles.gather(m, wav, THETA, **physics)
        return 0.5 * ((weights * (predicted - data)) ** 2).sum(), predicted

    (value, predicted), gradient = jax.jit(jax.value_and_grad(cost, has_aux=True))(model)
    ours = pz.Misfit(operator, data, weights=weights).fungrad(model)
    np.testing.assert_allclose(operator @ model, predicted, atol=1e-11)
    assert ours[0] == pytest.approx(float(value), rel=1e-11)
    assert np.abs(ours[1] - gradient).max() < 1e-11 * np.abs(gradient).max()


@pytest.mark.parametrize("physics", PHYSICS, ids=str)
@pytest.mark.parametrize("spatdims", [(), (3,), (2, 3)])
def test_jacobian_passes_dot_and_taylor_tests(physics, spatdims):
    count = int(np.prod(spatdims))
    model = np.stack([rough_model(25, seed) for seed in range(count)], -1).reshape(25, 3, *spatdims)
    model[:3, 1] = 0
    theta = [0, 35, (10, 20), (50, 56), 70]
    assert_taylor(pz.PrestackModelling(wavelets(), theta, 25, spatdims, **physics), model)


@pytest.mark.parametrize("wave", ["pp", "ps"])
@pytest.mark.parametrize("below", [(4.0, 2.2, 2.4), (7.0, 4.0, 2.4)])
def test_gradient_is_finite_at_exactly_the_critical_angle(wave, below):
    operator = pz.PrestackModelling([1.0, 0.3], [30], 2, post_critical="phase", wave=wave)
    for ulps in range(-4, 5):
        model = np.array([[2.0 * (1 + ulps * 2.0**-53), 1.0, 2.0], below])
        cost, gradient = pz.Misfit(operator, np.ones((2, 1))).fungrad(model)
        assert np.isfinite(cost)
        assert 0 < np.abs(gradient).max() < 1e10


@given(st.integers(2, 150), st.integers(1, 200))
def test_any_length_of_trace_and_wavelet(nt0, ntaps):
    model, wav = rough_model(nt0), np.random.default_rng(ntaps).standard_normal(ntaps)
    series = np.append(pz.rpp(*model[:-1].T, *model[1:].T, 40).real, 0)
    expected = np.convolve(series, wav)[ntaps // 2 :][:nt0]
    np.testing.assert_allclose(
        (pz.PrestackModelling(wav, 40, nt0) @ model)[:, 0], expected, atol=1e-12
    )


@pytest.mark.parametrize("ntaps", [6, 7])
def test_modelling_is_a_pylops_convolution_of_the_reflectivity(ntaps):
    model = layers(40, 4).true
    wav = np.random.default_rng(0).standard_normal((ntaps, 5))
    Rop = pz.ZoeppritzReflectivity(THETA, 40, 4)
    Cop = pylops.signalprocessing.Convolve1D(Rop.dimsd, wav[:, :, None], offset=ntaps // 2, axis=0)
    chained, fused = pz.chain(Cop, Rop), pz.PrestackModelling(wav, THETA, 40, 4)
    assert (chained.dims, chained.dimsd) == (fused.dims, fused.dimsd) == ((40, 3, 4), (40, 5, 4))
    np.testing.assert_allclose(chained @ model, fused @ model, atol=1e-13)
    data = np.ones(fused.dimsd)
    np.testing.assert_allclose(
        pz.Misfit(chained, data).grad(model), pz.Misfit(fused, data).grad(model), atol=1e-11
    )


def test_a_step_reflects_on_the_sample_above_it():
    model = np.repeat([[2.0, 1.0, 2.0], [3.0, 1.5, 2.0]], 10, axis=0)
    np.testing.assert_allclose(
        pz.ZoeppritzReflectivity([0], 20)(model)[:, 0], 0.2 * np.eye(20)[9], atol=1e-15
    )


def test_flat_in_flat_out():
    model, Gop = rough_model(10), pz.PrestackModelling([1, 2], THETA, 10)
    assert Gop.shape == (50, 30)
    np.testing.assert_array_equal(Gop @ model.ravel(), (Gop @ model).ravel())
    assert (Gop.jacobian(model.ravel()) @ model).shape == (10, 5)


def test_large_sections_are_the_same_on_threads():
    model = pz.datasets.layered_earth(400, 300)
    wav = ricker(30, 0.002)
    whole = pz.PrestackModelling(wav, THETA, 400, 300)
    one = pz.PrestackModelling(wav, THETA, 400)
    data = whole @ model
    np.testing.assert_array_equal(data[:, :, 299], one @ model[:, :, 299])
    np.testing.assert_array_equal(
        (whole.jacobian(model).H @ data)[:, :, 299],
        one.jacobian(model[:, :, 299]).H @ data[:, :, 299],
    )


def test_jacobian_keeps_its_own_point():
    model, Gop = rough_model(10), pz.ZoeppritzReflectivity(THETA, 10)
    jacobian = Gop.jacobian(model)
    before = jacobian @ np.ones(30)
    model[:, 0] *= 1.5
    np.testing.assert_array_equal(jacobian @ np.ones(30), before)


def test_water_has_the_one_sided_gradient_but_for_its_vs():
    model = rough_model(8)
    model[:3] = 1.5, 0, 1.03
    f = pz.Misfit(pz.PrestackModelling([1, 0.5], THETA, 8), np.ones((8, 5)))
    soft = model.copy()
    soft[:3, 1] = 1e-7
    expected = f.grad(soft)
    expected[:3, 1] = 0
    np.testing.assert_allclose(f.grad(model), expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (rough_model(10).T, "looks transposed"),
        (np.log(rough_model(10) * 1000), "logarithmic"),
        (rough_model(10)[:, [1, 0, 2]], r"model\[0, 1\] \(vs\).*not below vp"),
        (rough_model(10) * np.nan, r"x\[0, 0\] is nan"),
    ],
)
def test_bad_models_are_named(model, message):
    with pytest.raises(ValueError, match=message):
        pz.ZoeppritzReflectivity(THETA, 10) @ model
