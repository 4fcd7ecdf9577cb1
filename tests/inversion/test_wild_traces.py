"""Wild traces move no estimate, weigh less and are flagged. Loud geology is left alone."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.inversion import DataSet
from tests.support import fields, problems, surveys, trials

WILD = [7, 20, 21, 22]
KINDS = ["white", "in band", "burst", "spikes", "scale", "one stack", "huge"]


def spoiled(data, kind, traces=WILD):
    bad, rng = data.copy(), np.random.default_rng(1)
    some = bad[:, :, traces]
    noise = data.std() * trials.field_noise(some.shape, rng)
    if kind == "white":
        some += 3 * data.std() * rng.standard_normal(some.shape)
    elif kind == "in band":
        some += 3 * noise
    elif kind == "burst":
        some[40:65] += 10 * noise[40:65, :1]
    elif kind == "spikes":
        some[10 + 9 * np.arange(len(traces)), :, np.arange(len(traces))] += 40 * data.std()
    elif kind == "one stack":
        some[:, 1] += 10 * noise[:, 1]
    else:
        some *= {"scale": 6, "huge": 1e6}[kind]
    bad[:, :, traces] = some
    return bad


def flagged(status):
    return np.flatnonzero(status == pz.Status.NOISY).tolist()


def is_tame(data):
    return DataSet(data.reshape(*data.shape[:2], -1)).screened().credit is None


@pytest.fixture(scope="module")
def p():
    p = problems.section(40, nt0=150)
    p.clean = pz.invert(*p.args)
    return p


@pytest.mark.parametrize("kind", KINDS)
def test_wild_traces_are_flagged_and_move_no_estimate(p, kind):
    bad = spoiled(p.data, kind)
    result = pz.invert(bad, *p.args[1:])
    assert flagged(result.status) == WILD
    np.testing.assert_allclose(result.noise.std, p.clean.noise.std, rtol=0.1)
    np.testing.assert_allclose(result.prior.covariance, p.clean.prior.covariance, rtol=0.15)
    np.testing.assert_array_equal(pz.Noise.from_data(bad, p.theta, p.wav).std, result.noise.std)
    wavelets = [pz.statistical_wavelets(data) for data in (bad, p.data)]
    np.testing.assert_allclose(*wavelets, atol=0.02)
    errors = [problems.rms_error(m[..., WILD], p.true[..., WILD]) for m in (result.model, p.m0)]
    assert np.all(errors[0] < 1.3 * errors[1])


@pytest.mark.parametrize("kind", ["in band", "huge"])
def test_neighbours_keep_their_slopes_and_shifts(p, kind):
    models = [
        pz.invert(data, *p.args[1:], lateral="dip").model
        for data in (spoiled(p.data, kind), p.data)
    ]
    assert np.all(
        problems.rms_error(models[0], p.true) < 1.1 * problems.rms_error(models[1], p.true)
    )
    late = trials.delayed(p.data)[0]
    shifts = [pz.align_stacks(data, p.theta, 0.002).shift for data in (spoiled(late, kind), late)]
    assert np.sqrt(np.mean((shifts[0] - shifts[1]) ** 2)) < 2e-4


def test_a_stated_objective_is_kept_unless_asked_and_bands_widen(p, tmp_path):
    bad, stated = spoiled(p.data, "white"), {"noise": p.clean.noise, "prior": p.clean.prior}
    plain = pz.invert(bad, *p.args[1:], **stated)
    alone = pz.invert(bad[..., 7], p.theta, p.wav, p.m0[..., 7], **stated)
    np.testing.assert_allclose(plain.model[..., 7], alone.model, rtol=1e-6)
    assert not flagged(plain.status) + flagged(pz.invert(bad, *p.args[1:], robust=False).status)
    result = pz.invert(bad, *p.args[1:], **stated, robust=True)
    pz.save_result(result, tmp_path / "result.npz")
    std = pz.posterior(pz.load_result(tmp_path / "result.npz")).p_impedance_std
    np.testing.assert_array_equal(std, pz.posterior(result).p_impedance_std)
    assert std[:, WILD].mean() > 1.2 * np.delete(std, WILD, 1).mean()
    with pytest.raises(TypeError, match="robust"):
        pz.invert(*p.args, robust="yes")


def test_a_wrong_scale_of_all_traces_still_stops(p):
    with pytest.raises(ValueError, match="far above 1"):
        pz.invert(1e3 * spoiled(p.data, "white"), *p.args[1:])


@pytest.mark.parametrize("snr", [4, 100, np.inf])
@pytest.mark.parametrize("rock", [(2000, 1400, 1900), (4800, 2700, 2600)])
def test_a_small_dipping_lens_in_even_shale_is_not_wild(rock, snr):
    true = np.tile(np.array([2900.0, 1330, 2350])[:, None], (150, 1, 60))
    true *= 1 + 0.01 * np.random.default_rng(0).standard_normal((150, 1, 1))
    for k in range(5):
        true[60 + k : 75 + k, :, 30 + k] = rock
    wav = problems.ricker(30, 0.002)
    data = pz.PrestackModelling(wav, [8, 25, 45], 150, 60, post_critical="phase") @ true
    assert is_tame(data + np.random.default_rng(1).normal(0, data.std() / snr**0.5, data.shape))


@pytest.mark.parametrize("width", [2, 5, 20])
def test_a_smooth_gain_is_not_wild(p, width):
    assert is_tame(p.data * (1 + 2 * np.exp(-0.5 * ((np.arange(40) - 20) / width) ** 2)))


def test_public_data_are_not_wild(public):
    assert is_tame(problems.marmousi(public, range(0, 1701, 40)).data)
    assert is_tame(problems.poseidon(public).stacks.data)
    assert is_tame(fields.field(0).data)


@pytest.mark.parametrize("options", [{}, {"align": True}, {"lateral": "dip"}])
def test_a_survey_agrees_with_invert(tmp_path, monkeypatch, options):
    monkeypatch.setattr("pylops_zoeppritz.survey._plan._BLOCK_SAMPLES", 7 * 240)
    s = surveys.write_survey(tmp_path)
    data = spoiled(spoiled(s.data, "white", WILD[1:]), "huge", WILD[:1])
    s.paths = s.write(data)
    found = surveys.run(s, chunk_size=9, threads=2, outputs=["quality"], **options)
    cube = data.reshape(80, 3, 5, 8)
    cube = pz.align_stacks(cube, s.theta, 0.002).data if "align" in options else cube
    result = pz.invert(cube, s.theta, s.wav, s.profile, lateral=options.get("lateral"))
    surveys.assert_same(s.out, result)
    assert flagged(found.status) == flagged(result.status) == WILD
    assert found.paths["quality"].read_text().count("noisy") == len(WILD)


def test_a_field_gives_wild_traces_less_weight():
    f = fields.field(0, rocks="generated")
    traces = np.setdiff1d(np.arange(50, 54), f.wells).tolist()
    f.data = spoiled(f.data, "one stack", traces)
    field = pz.calibrate(fields.stacks(f), fields.wells(f), horizons=f.horizons)
    assert flagged(field.invert(niter=3).status) == traces
    assert not flagged(field.invert(niter=3, lateral=None, robust=False).status)
