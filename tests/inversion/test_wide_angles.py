"""More angles must not give a worse model."""

from dataclasses import replace

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import (
    carbonates,
    costs,
    hard_bed,
    layers,
    marmousi,
    near_angles,
    ricker,
    rms_error,
    smooth,
    synthetic,
    unexplained,
)
from tests.support.trials import hard_bed_scores


def test_marmousi_gains_from_wide_angles(public):
    p = marmousi(public, np.linspace(20, 1680, 40).astype(int))
    wide, near = pz.invert(*p.args), pz.invert(*near_angles(p))
    assert (rms_error(wide.model, p.true) <= rms_error(near.model, p.true)).all()
    misfit = np.linalg.norm(wide.residual, axis=(0, 1)) / np.linalg.norm(p.data, axis=(0, 1))
    assert np.median(misfit) <= 0.1
    reached = costs(p, wide.model, wide) <= costs(p, p.true, wide)
    assert reached.mean() >= 0.95


@pytest.mark.parametrize("mode", ["real", "phase"])
def test_carbonates_gain_from_wide_angles(mode):
    wide, near, misfit = [], [], []
    for seed in range(100, 112):
        p = carbonates(seed, mode)
        result = pz.invert(*p.args, post_critical=mode)
        wide.append(result.model - p.true)
        near.append(pz.invert(*near_angles(p), post_critical=mode).model - p.true)
        misfit.append(result.residual.std() / p.sigma)
    assert (np.square(wide).mean(axis=(0, 1)) <= np.square(near).mean(axis=(0, 1))).all()
    assert np.median(misfit) < 1.05


@pytest.mark.parametrize("water", [0, 15])
@pytest.mark.parametrize("mode", ["real", "phase"])
def test_a_hard_bed_traps_the_plain_recipe_only(mode, water):
    p = hard_bed(mode, water)
    robust = pz.invert(*p.args, post_critical=mode)
    plain = pz.invert(*p.args, post_critical=mode, wide_angles="plain")
    assert robust.residual.std() < 1.2 * p.sigma < plain.residual.std() / 1.5
    assert np.argmax(np.diff(robust.vp[20:])) == 39
    assert not robust.vs[:water].any()
    assert len(robust.cost) == robust.iterations + 1


def test_the_search_keeps_to_the_bounds():
    p = hard_bed()
    lower, upper = [2.0, 0.8, 2.0], [4.0, 2.3, 2.6]
    model = pz.invert(*p.args, bounds=(lower, upper)).model
    assert ((model >= lower) & (model <= upper)).all()


def test_the_search_does_not_depend_on_units():
    p = hard_bed()
    units = np.array([3280.84, 3280.84, 1000])
    other = pz.invert(70 * p.data, p.theta, 70 * p.wav, p.m0 * units)
    np.testing.assert_allclose(other.model / units, pz.invert(*p.args).model, rtol=1e-7)


@pytest.mark.parametrize("mode", ["real", "phase"])
def test_the_search_of_a_trace_does_not_depend_on_the_others(mode):
    columns = [carbonates(seed, mode, nt0=200) for seed in range(100, 105)]
    data, m0 = (np.stack([getattr(p, name) for p in columns], 2) for name in ("data", "m0"))
    theta, wav = columns[0].theta, columns[0].wav
    first = pz.invert(data, theta, wav, m0, post_critical=mode, wide_angles="plain", niter=0)
    options = {"post_critical": mode, "noise": first.noise, "prior": first.prior}
    data[20:81, 7:12:2, 1] += 2 * wav[:, None]  # This trace stays for all the rounds.
    together = pz.invert(data, theta, wav, m0, **options)
    assert together.unfitted[:, :, 1].any()
    assert not together.unfitted.any(axis=(0, 1)).all()
    for t in range(len(columns)):
        alone = pz.invert(data[:, :, t], theta, wav, m0[:, :, t], **options)
        np.testing.assert_array_equal(alone.model, together.model[:, :, t])
        np.testing.assert_array_equal(alone.unfitted, together.unfitted[:, :, t])


def test_data_far_from_critical_get_the_plain_descent():
    p = layers(150, 10)
    robust, plain = pz.invert(*p.args), pz.invert(*p.args, wide_angles="plain")
    np.testing.assert_array_equal(robust.model, plain.model)
    np.testing.assert_array_equal(robust.cost, plain.cost)


@pytest.mark.parametrize("options", [{}, {"lateral": "tv"}, {"solver": "proximal"}])
def test_an_event_that_no_earth_explains_is_flagged(options):
    p = unexplained()
    result = pz.invert(np.repeat(p.data[:, :, None], 2, 2), *p.args[1:], **options)
    assert (result.status == pz.Status.UNFITTED).all()
    assert "unfitted" in result.message[0]
    assert result.unfitted[25].any()
    assert not result.unfitted[45:].any()


def test_the_posterior_learns_nothing_from_unfitted_samples():
    p = unexplained()
    result = pz.invert(*p.args, noise_std=p.sigma)
    # A step may end on a cusp, where the dense inverse is lost in rounding.
    result = replace(result, model=result.model * (1 + 1e-4 * np.arange(120))[:, None])
    with pytest.warns(UserWarning, match="unfitted"):
        found = pz.posterior(result)
    dense = oracles.covariance(result, p.operator, ~result.unfitted, p.sigma)[0]
    np.testing.assert_allclose(found.std.ravel(), np.sqrt(np.diag(dense)), rtol=1e-6)


def test_the_posterior_on_a_cusp_is_the_limit_of_that_beside_it():
    true, theta = np.repeat([(2.0, 1.0, 2.0), (4.0, 2.2, 2.4)], 20, axis=0), [10, 20, 30]
    p = synthetic(true, theta, ricker(40, 0.002, 31), 20, 6)
    result, beside = pz.invert(*p.args, noise_std=p.sigma, niter=0), true.copy()
    beside[20:, 0] *= 1 - 1e-6
    on, near = (pz.posterior(replace(result, model=model)).std for model in (true, beside))
    np.testing.assert_allclose(on, near, rtol=5e-3)


INTERFACES = [
    ((2.0, 1.0, 2.0), (4.0, 2.2, 2.4)),
    ((3.0, 1.5, 2.3), (4.2, 2.4, 2.45)),
    ((2.2, 0.9, 2.1), (3.4, 1.9, 2.25)),
]


@pytest.mark.parametrize("options", [{}, {"snr": 100}])
@pytest.mark.parametrize("mode", ["real", "phase"])
@pytest.mark.parametrize(("upper", "lower"), INTERFACES)
def test_a_stack_swept_through_the_critical_angle_improves_on_the_start(
    upper, lower, mode, options
):
    true, wav = np.repeat([upper, lower], 30, axis=0), ricker(30, 0.002)
    critical, m0 = np.degrees(np.arcsin(upper[0] / lower[0])), smooth(true, 6)
    for shift in np.arange(-2, 1.1, 0.5):
        theta = [10, 20, critical + shift, critical + 10]
        data = pz.PrestackModelling(wav, theta, 60, post_critical=mode) @ true
        result = pz.invert(data, theta, wav, m0, post_critical=mode, **options)
        assert np.abs(result.model / true - 1).mean() < 0.85 * np.abs(m0 / true - 1).mean()


def test_wide_angles_of_full_wave_data_over_hard_beds_do_no_harm():
    near, wide = np.mean([hard_bed_scores(seed) for seed in range(20, 24)], axis=0)
    assert (wide < near + 0.03).all()


@pytest.mark.parametrize("theta", [[8, 21, 33, 46], [8, 22, 37]])
@pytest.mark.parametrize("vp", [3700, 4184, 4600])
def test_clean_data_are_fitted_where_only_a_post_critical_tail_breaks_the_silence(vp, theta):
    rocks = [[2400, 1150, 2.2], [vp, 0.55 * vp, 2.55], [2700, 1400, 2.3]]
    true, wav = np.repeat(rocks, [35, 20, 35], axis=0), ricker(35, 0.002)
    data = pz.PrestackModelling(wav, theta, 90, post_critical="phase") @ true
    assert pz.invert(data, theta, wav, smooth(true, 8), post_critical="phase").fit > 0.99
