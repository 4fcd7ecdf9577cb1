"""Coupling along the slope of the events."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support import oracles, trials
from tests.support.problems import layers
from tests.support.segy_files import grid, write_stacks
from tests.support.surveys import model_in

ROCKS = "gas, bright"


def scores(p, **options):
    return trials.score(pz.invert(*p.args, **options).model, p)


def test_a_fault_stays_sharp():
    ages = 140 + np.add.outer(np.arange(400) / 2, 14 * (np.arange(60) >= 30))
    p = trials.layered(ROCKS, ages, 10)
    result = pz.invert(*p.args, lateral="dip")
    jumps = np.linalg.norm(np.diff(result.p_impedance - (p.m0[:, 0] * p.m0[:, 2])), axis=0)
    assert jumps[29] > 10 * jumps[[28, 30]].max()


@pytest.mark.parametrize("solver", ["lbfgs", "proximal"])
def test_a_folded_section_gains_in_all_three(solver):
    p = trials.folded(ROCKS, count=50)
    assert (scores(p, lateral="dip", solver=solver) < scores(p) * [0.93, 0.97, 1]).all()


@pytest.mark.parametrize("snr", [1, 30, 1000])
def test_an_error_that_all_traces_share_does_not_make_the_model_drift(snr):
    """The data are Aki-Richards', which is wrong at a gas sand, and so is the wavelet's scale."""
    p = trials.folded(ROCKS, count=50, snr=snr)
    p.args = (p.data, p.theta, 0.9 * p.wav, p.m0)
    noise = pz.Noise(p.data.std() / np.sqrt(1 + min(snr, 30)))
    given = {"noise": noise, "prior": pz.Prior.from_well(p.true[..., 0], p.m0[..., 0])}
    assert (scores(p, lateral="dip", **given) < 1.03 * scores(p, **given)).all()


def test_the_noisier_the_data_the_longer_the_coupling_unless_a_length_is_stated():
    p = layers(60, 40)

    def kept(lateral, snr):
        coupled, alone = (pz.invert(*p.args, snr=snr, lateral=k, niter=0) for k in (lateral, None))
        return coupled.regularization.tikhonov[0, 0] / alone.regularization.tikhonov[0, 0]

    assert kept("dip", 1) < 0.6 * kept("dip", 10) < 0.6 * kept("dip", 100)
    assert kept(pz.Lateral("dip", 8), 1) == pytest.approx(kept(pz.Lateral("dip", 8), 100))


@pytest.mark.parametrize(
    ("slopes", "grid", "most"), [((0.5,), (50,), 30), ((1.5, -2), (10, 10), 40)]
)
def test_the_default_stop_comes_early_and_costs_no_accuracy(slopes, grid, most):
    """The cube is coupled along two axes, and stops after about 35 iterations, not 25."""
    p = trials.dipping(ROCKS, slopes, grid)
    early, stated, late = (pz.invert(*p.args, lateral="dip", tol=t) for t in (None, 5e-5, 1e-8))
    assert len(early.cost) < min(most, len(stated.cost), len(late.cost) / 2)
    assert (trials.score(early.model, p) < 1.01 * trials.score(late.model, p)).all()


def test_a_cube_that_dips_both_ways_gains_as_a_section_does():
    p = trials.dipping(ROCKS, (1.5, -2), (14, 14))
    assert (scores(p, lateral="dip") < scores(p) * [0.93, 0.97, 1]).all()


def test_steep_beds_defeat_the_horizontal_kinds_which_say_so():
    p = trials.dipping(ROCKS, (3,), (40,))
    with pytest.warns(UserWarning, match="dip too steeply.*lateral='dip'"):
        flat = scores(p, lateral="smooth")
    given = scores(p, lateral=pz.Lateral("dip", slopes=np.full((120, 40), 3.0)))
    assert max(scores(p, lateral="dip")[0], given[0]) < scores(p)[0] < flat[0]


def test_with_the_users_weights_the_minimum_is_that_of_the_stated_objective():
    p, weights = layers(30, 3), np.array([0.2, 0.1, 0.3])
    reg, slopes = pz.Regularization((0.02, 0.05, 0.1), 4e-4, 0.01), np.full((30, 3), 2.0)
    flat = pz.stack(p.operator)  # Its data are no gathers, so every link has its whole strength.
    lateral = pz.Lateral("dip", weights=weights, slopes=slopes)
    result = pz.invert_operator(
        flat, p.data.ravel(), p.m0, regularization=reg, lateral=lateral, tol=1e-13
    )

    def lone(model, data, m0):
        return oracles.objective(data, p.theta, p.wav, m0, reg)(model)

    def cost(model):
        each, x = jax.vmap(lone, 2)(model, p.data, p.m0), model - p.m0
        return each.sum() + jnp.sum(weights[:, None] * (x[2:, :, 1:] - x[:-2, :, :-1]) ** 2)

    (_, steep), (value, slope) = map(jax.jit(jax.value_and_grad(cost)), (p.m0, result.model))
    assert result.cost[-1] == pytest.approx(float(value), rel=1e-7)
    assert np.abs(slope).max() < 1e-5 * np.abs(steep).max()
    with pytest.raises(ValueError, match="slopes="):
        pz.invert_operator(flat, p.data.ravel(), p.m0, lateral="dip")


def test_where_nothing_is_coherent_the_traces_keep_their_own_prior():
    p = layers(60, 4)
    options = {"prior": pz.Prior(0.005, 4, tv=0), "noise": pz.Noise(p.sigma), "tol": 1e-12}
    beyond = pz.Lateral("dip", slopes=np.full((60, 4), 200.0))  # Every link leaves the window.
    alone, coupled = (pz.invert(*p.args, lateral=kind, **options) for kind in (None, beyond))
    np.testing.assert_allclose(coupled.model, alone.model, rtol=1e-4)


def test_it_takes_water_dead_traces_and_any_units():
    p, units = layers(60, (1, 9)), np.array([3280.84, 3280.84, 1000])[:, None, None]
    p.m0[:6, 1], p.data[..., 4] = 0, 0
    one = pz.invert(*p.args, lateral="dip")
    other = pz.invert(5 * p.data, p.theta, 5 * p.wav, p.m0 * units, lateral="dip")
    np.testing.assert_allclose(other.model / units, one.model, rtol=1e-4)
    assert not one.vs[:6].any()
    errors = [np.linalg.norm((m - p.true)[:, 0, 0, 4]) for m in (one.model, p.m0)]
    assert errors[0] < 0.9 * errors[1]


def test_a_survey_has_small_seams_and_warns_once_of_steep_beds(tmp_path):
    p = trials.dipping(ROCKS, (2, -2), (4, 90), nt0=60)
    data, m0 = p.data.astype(np.float32), p.m0.mean(axis=(2, 3))
    lines = grid(np.arange(4) + 1, np.arange(90) + 1)
    paths = write_stacks(tmp_path, data.reshape(60, 3, -1), p.theta, *lines, interval=2000)
    options = {"lateral": pz.Lateral("dip", 4), "tol": 1e-7}
    pz.invert_survey(paths, p.wav, m0, tmp_path / "dip", chunk_size=80, show=False, **options)
    whole = pz.invert(data, p.theta, p.wav, m0, **options).model.reshape(60, 3, -1)
    seams = np.abs(model_in(tmp_path / "dip") - whole)[:, 0].max()
    assert seams < 0.02 * np.abs(whole - m0[:, :, None])[:, 0].max()
    with pytest.warns(UserWarning, match="dip too steeply") as caught:
        pz.invert_survey(
            paths, p.wav, m0, tmp_path / "flat", chunk_size=200, show=False, lateral="tv"
        )
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pz.Lateral("tv", slopes=np.zeros((30, 4))), "no effect"),
        (lambda: pz.Lateral("dip", slopes=[np.nan]), r"slopes\[0\] is nan"),
        (
            lambda: pz.invert(
                *layers(30, 4).args, lateral=pz.Lateral("dip", slopes=np.zeros((4, 30)))
            ),
            r"Give \(30, 4\)",
        ),
    ],
)
def test_bad_slopes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("slopes", "length", "steep"),
    [((0.3,), 6, False), ((0.3,), 20, True), ((1.5,), 2, False), ((0, 1.5), 6, True)],
)
def test_level_coupling_is_judged_by_the_dip_over_its_length(slopes, length, steep, recwarn):
    p = trials.dipping(ROCKS, slopes, (12, 12) if slopes[1:] else (40,))
    pz.invert(*p.args, lateral=pz.Lateral("smooth", length), niter=0)
    assert any("dip too steeply" in str(w.message) for w in recwarn) == steep


def test_level_coupling_in_a_field_does_not_drift_across_steep_beds():
    p, lines = trials.dipping(ROCKS, (3,), (40,)), np.arange(40)
    stacks = pz.Stacks(
        p.data, p.theta, 0.002 * np.arange(120), 0.002, 0 * lines, lines, *[lines] * 2
    )
    field = pz.calibrate(stacks, {"A": (0, 20, p.true[..., 20])}, gain=False, tie={"wav": p.wav})
    with pytest.warns(UserWarning, match="dip too steeply"):
        level, stated = (
            trials.score(field.invert(m0=p.m0, lateral=lateral).model, p)
            for lateral in ("smooth", pz.Lateral("smooth", 6))
        )
    alone = trials.score(field.invert(m0=p.m0, lateral=None).model, p)
    assert (level < 1.05 * alone).all()
    assert (stated > 1.1 * alone).any()
