"""Phase rotation, partial stacks, Aki-Richards and converted waves."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support.problems import WIDE, layers, ricker, rms_error, synthetic

SLOW, FAST = (2.0, 1.0, 2.0), (4.0, 2.2, 2.4)


def test_the_phase_is_that_of_a_plane_wave():
    """Two fluids, where the coefficient follows from a transmitted wave that must decay."""
    nt0, angle, wav = 201, np.radians(45), ricker(30, 0.002)
    slowness = np.sin(angle) / 1.5
    # NumPy's inverse FFT sums exp(+iwt). A wave going down is exp(iw(t - qz)), so Im q < 0.
    above, below = np.cos(angle) / 1.5, -1j * np.sqrt(slowness**2 - 1 / 3.0**2)
    coefficient = (2.0 * above - 1.0 * below) / (2.0 * above + 1.0 * below)
    incident = np.zeros(2**14)
    incident[70:131] = wav
    expected = np.fft.irfft(coefficient * np.fft.rfft(incident))[:nt0]
    model = np.where(np.arange(nt0)[:, None] <= 100, [1.5, 0.0, 1.0], [3.0, 0.0, 2.0])
    data = pz.PrestackModelling(wav, [45], nt0, post_critical="phase") @ model
    assert abs(coefficient.imag) > 0.5
    np.testing.assert_allclose(data[:, 0], expected, atol=1e-6)


@pytest.mark.parametrize("wave", ["pp", "ps"])
@pytest.mark.parametrize(("low", "high", "error"), [(5, 25, 1e-9), (24, 42, 1e-2)])
def test_a_range_is_the_mean_over_its_angles(wave, low, high, error):
    angles = low + (high - low) * (np.arange(20000) + 0.5) / 20000
    mean = getattr(pz, f"r{wave}")(*SLOW, *FAST, angles).real.mean()
    stack = pz.ZoeppritzReflectivity([(low, high)], 2, wave=wave) @ np.array([SLOW, FAST])
    assert stack[0, 0] == pytest.approx(mean, abs=error)


@pytest.mark.parametrize(
    ("theta", "physics"),
    [
        ([(0, 15), (15, 30), (30, 55)], {}),
        ([8, 25, 50], {"reflectivity": "akirichards"}),
    ],
)
def test_invert_models_data_as_the_operator_does(theta, physics):
    p = synthetic(layers().true, theta, ricker(30, 0.002), 100, 10, **physics)
    result = pz.invert(*p.args, **physics)
    np.testing.assert_allclose(result.predicted, p.operator @ result.model, atol=1e-12)
    assert result.fit > 0.98


def joint(spatdims=20):
    pp = layers(120, spatdims, snr=5)
    ps = synthetic(pp.true, [10, 20, 30, 40], ricker(20, 0.002), 5, 10, seed=1, wave="ps")
    return pp, ps


def test_converted_waves_improve_vs():
    pp, ps = joint()
    both = pz.invert(*pp.args, ps=pz.ConvertedWaves(ps.data, ps.theta, ps.wav))
    alone = pz.invert(*pp.args)
    assert rms_error(both.model, pp.true)[1] < 0.95 * rms_error(alone.model, pp.true)[1]
    np.testing.assert_allclose(both.ps_predicted, ps.operator @ both.model, atol=1e-12)
    np.testing.assert_allclose(both.ps_predicted + both.ps_residual, ps.data, atol=1e-12)
    assert alone.ps_predicted is None


def test_the_joint_cost_weighs_the_converted_waves():
    pp, ps = joint(None)
    converted = pz.ConvertedWaves(ps.data, ps.theta, ps.wav, weights=0.3)
    result = pz.invert(*pp.args, ps=converted, regularization=pz.Regularization(), niter=3)
    expected = np.sum(result.residual**2) + np.sum((0.3 * result.ps_residual) ** 2)
    assert result.cost[-1] == pytest.approx(expected / 2, rel=1e-6)


def test_converted_waves_on_another_grid_are_refused():
    pp, ps = joint(None)
    with pytest.raises(ValueError, match=r"ps\.data has 100 samples.*Register"):
        pz.invert(*pp.args, ps=pz.ConvertedWaves(ps.data[:100], ps.theta, ps.wav))


def test_phase_without_a_critical_angle_is_refused():
    with pytest.raises(ValueError, match="Drop one"):
        pz.PrestackModelling([1.0], WIDE, 9, reflectivity="akirichards", post_critical="phase")


def test_the_automatic_ps_weight_undoes_the_gain_of_the_ps_data():
    pp, ps = joint(None)
    quiet, loud = (
        pz.invert(*pp.args, snr=5, ps=pz.ConvertedWaves(gain * ps.data, ps.theta, gain * ps.wav))
        for gain in (1, 50)
    )
    np.testing.assert_allclose(loud.model, quiet.model, rtol=1e-6)
