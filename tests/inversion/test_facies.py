"""Finding the gas sand, and not finding one that is not there."""

import tracemalloc
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pylops
import pytest
from bruges.rockphysics import fluidsub
from scipy.ndimage import convolve1d, gaussian_filter1d

import pylops_zoeppritz as pz
from tests.support import fields, oracles, trials
from tests.support.problems import coverage, ricker, smooth, synthetic
from tests.support.surveys import assert_same, run, samples, write_survey

SHALE, GAS, BRINE = np.array([(2900.0, 1330, 2350), (2550, 1620, 2080), (3050, 1600, 2270)])
PRIOR = pz.FaciesPrior([SHALE, GAS], names=["shale", "gas $and"])
WET = pz.FaciesPrior([SHALE, (3100, 1650, 2240)])
trial = cache(lambda name: trials.trial(name, count=6))


def bed(rock, count=4, snr=10):
    true = np.tile(SHALE[:, None], (150, 1, count))
    true[70:86] = rock[:, None]
    return synthetic(true, [8, 22, 37], ricker(30, 0.002), snr, 15)


@pytest.mark.parametrize("thickness", [[100, 12], [100, 50]])
def test_where_the_data_say_nothing_the_shares_are_the_priors(thickness):
    m0, data = np.tile(SHALE, (300, 1)), 0.01 * np.random.default_rng(0).normal(size=(300, 3))
    priors = [pz.FaciesPrior([SHALE, GAS], seed=seed, thickness=thickness) for seed in range(30)]
    args = data, [8, 22, 37], ricker(30, 0.002), m0
    found = np.mean([pz.invert(*args, prior=p, noise_std=100.0).facies[:, 1] for p in priors])
    assert found == pytest.approx(priors[0].proportions[1], abs=0.05)


@pytest.mark.filterwarnings("ignore:Seismic data cannot")
def test_memory_does_not_grow_with_the_square_of_the_facies():
    p, peaks = bed(GAS, 60), []
    for count in (2, 2, 10):
        prior = pz.FaciesPrior(SHALE * np.linspace(1, [0.5, 0.5, 0.6], count), [0.01, 0.01, 0.01])
        tracemalloc.start()
        pz.invert(*p.args, prior=prior, snr=10, threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]


@pytest.mark.parametrize(
    "options",
    [
        {"lateral": "dip"},
        {"lateral": "smooth"},
        {"solver": "proximal"},
        {"penalties": [1e-6 * pylops.Identity(150 * 3 * 6)]},
    ],
)
def test_facies_go_with_every_kind_of_descent(options):
    result = pz.invert(*bed(GAS, 6).args, prior=PRIOR, snr=10, **options)
    assert result.facies[72:84, 1].mean() > 0.9 > 0.05 > result.facies[:60, 1].mean()
    np.testing.assert_allclose(result.vp_vs[78], 1.574, rtol=0.05)


def test_given_zones_decide_where_a_faint_sand_may_be():
    p = bed(BRINE, 3, snr=0.3)
    seal, sands = (pz.FaciesPrior([SHALE, BRINE], thickness=[n, 16]) for n in (1e5, 10))
    zoned = pz.FaciesPrior.in_zones([seal, sands, seal])
    tops = np.array([[68, 68, 10], [88, 88, 30]])
    sand = pz.invert(*p.args, prior=zoned, horizons=tops, snr=0.3).facies[:, 1]
    assert sand[72:84, :2].mean() > 0.7 > 0.2 > sand[72:84, 2].mean()
    with pytest.raises(ValueError, match="zones between 2 horizons, and horizons gives 0"):
        pz.invert(*p.args, prior=zoned)


def test_a_sand_that_follows_no_horizon_is_found_as_well_as_one_that_does():
    cube = fields.stacked_sands(0, size=10)
    field = pz.calibrate(
        cube.stacks, cube.wells, horizons=[cube.horizon], names=["shale", "gas"], labels=cube.labels
    )
    gas = field.invert().facies[:, 1]
    for rows, sand in zip((slice(70), slice(70, None)), cube.sands, strict=True):
        assert fields.overlap(gas[rows], sand[rows]) > 0.93
    # A part of a sample that all the wells share belongs to the wavelet.
    assert [tie.shift for tie in field.ties.values()] == [0, 0, 0]


def test_a_well_with_a_few_labels_does_no_harm():
    p, labels = trial("gas, bright"), np.full((200, 2), -1)
    labels[:, 0], labels[:4, 1] = trials.sand_labels(p, "gas, bright")[:, 0], 0
    one, two = (
        pz.FaciesPrior.from_well(p.true[..., :n], p.m0[..., :n], labels=labels[:, :n])
        for n in (1, 2)
    )
    np.testing.assert_allclose(two.means, one.means, rtol=0.02)


@pytest.mark.parametrize("name", trials.SANDS)
@pytest.mark.parametrize("start", ["smoothed logs", "shale trend"])
def test_a_wells_labels_find_the_sand_from_either_start(name, start):
    p = trial(name)
    labels = trials.sand_labels(p, name)
    m0 = p.m0 if start == "smoothed logs" else trials.shale_trend(p, labels)
    prior = pz.FaciesPrior.from_well(p.true[..., 0], m0[..., 0], labels=labels[:, 0])
    assert (prior.smoothing is None) == (start == "shale trend")
    result = pz.invert(p.data, p.theta, p.tie.wav, m0, noise=p.tie.noise, prior=prior)
    assert trials.overlap(result, labels) >= 0.8
    assert trials.score(result.model, type(p)(true=p.true, m0=m0))[1] <= 0.45


def test_clusters_find_the_sand_without_labels():
    p = trial("gas, bright")
    prior = pz.FaciesPrior.from_well(p.true[..., 0], p.m0[..., 0], count=2)
    result = pz.invert(p.data, p.theta, p.tie.wav, p.m0, noise=p.tie.noise, prior=prior)
    assert trials.overlap(result, trials.sand_labels(p, "gas, bright")) >= 0.8


@pytest.mark.parametrize("start", ["shale", "smoothed"])
@pytest.mark.parametrize(
    "errors", [[[1, 1, 1], [1, 1, 1]], [[0, 0, 0], [1, -1, 1]], [[1, -1, -1], [-1, 1, 1]]]
)
def test_rocks_given_three_per_cent_wrong_still_show_the_gas(start, errors):
    p, prior = bed(GAS), pz.FaciesPrior([SHALE, GAS] * (1 + 0.03 * np.array(errors)))
    result = pz.invert(
        *p.args[:3], p.m0 if start == "smoothed" else p.true[:1].repeat(150, 0), prior=prior
    )
    assert 1.4 < result.vp_vs[78].min() <= result.vp_vs[78].max() < 1.7
    assert result.facies[72:84, 1].mean(axis=0).min() > 0.8
    np.testing.assert_allclose(result.facies.sum(axis=1), 1)


def test_means_with_a_trend_do_not_depend_on_the_start():
    p, prior = bed(GAS), pz.FaciesPrior(np.repeat([[SHALE], [GAS]], 150, axis=1))
    one, other = (
        pz.invert(*p.args[:3], m0, prior=prior, snr=10) for m0 in (p.m0, 1.05 * p.m0[:, :, 0])
    )
    np.testing.assert_allclose(one.vp_vs[78], 1.574, rtol=0.02)
    # The draws at the bed's edges differ, by 0.9 to 1.2 % as the seed goes. The starts do by 5 %.
    np.testing.assert_allclose(other.model, one.model, rtol=0.015)


@pytest.mark.parametrize("rock", [SHALE, BRINE])
def test_no_gas_is_found_in_shale_or_brine_sand(rock):
    true = bed(rock, 8).true * pz.datasets.layered_earth(150, 8, spread=(0.03, 0.04, 0.015))
    true /= smooth(pz.datasets.layered_earth(150, 8, spread=(0.03, 0.04, 0.015)), 40)
    p = synthetic(true, [8, 22, 37], ricker(30, 0.002), 4, 15)
    assert np.mean(pz.invert(*p.args, prior=PRIOR).facies[:, 1] > 0.5) < 0.02


def test_probabilities_and_bands_are_calibrated():
    prior, rng = (
        pz.FaciesPrior([SHALE, (2950, 1600, 2250)], thickness=[40, 10]),
        np.random.default_rng(0),
    )
    z = np.zeros((200, 60), int)
    for i in range(1, 200):
        z[i] = rng.uniform(size=60) < prior.transitions[z[i - 1], 1]
    root = np.linalg.cholesky(oracles.prior_covariance(pz.Prior(prior.covariances[0], 5), 200))
    true = np.moveaxis(prior.means[z], 2, 1) * np.exp(
        root @ rng.standard_normal((600, 60))
    ).reshape(200, 3, 60)
    p = synthetic(true, [8, 22, 37], ricker(30, 0.002), 4, 15)
    result = pz.invert(*p.args[:3], np.tile(SHALE, (200, 1)), prior=prior)
    sand, found = result.facies[:, 1], pz.posterior(result)
    assert 0.65 <= z[(sand > 0.7) & (sand < 0.9)].mean() <= 0.95
    np.testing.assert_allclose(coverage(found, true), 0.9, atol=0.04)
    doubtful, sure = np.abs(sand - 0.5) < 0.1, sand < 0.02
    assert found.std[:, 1][doubtful].mean() > 1.5 * found.std[:, 1][sure].mean()


def test_samples_of_the_posterior_hold_the_doubt_too():
    found = pz.posterior(
        pz.invert(*bed(BRINE, 1, snr=0.5).args, prior=pz.FaciesPrior([SHALE, BRINE]))
    )
    np.testing.assert_allclose(found.sample(3000).std(axis=3), found.std, rtol=0.15)


@pytest.mark.parametrize("unit", [(1, 1, 1), (1e-3, 1e-3, 1e-3), (1 / 0.3048, 1 / 0.3048, 1e-3)])
def test_fluid_substitution_agrees_with_bruges(unit):
    wet = pz.FaciesPrior(np.array([SHALE, BRINE]) * unit, names=["shale", "sand"])
    prior = wet.with_fluid("sand", (0.1, 0.25), porosity=0.24, saturation=0.7)
    modulus, density = 1 / (0.7 / 0.1e9 + 0.3 / 2.8e9), 0.7 * 250 + 0.3 * 1050
    expected = fluidsub.avseth_fluidsub(*BRINE, 0.24, 1050, density, 37e9, 2.8e9, modulus)
    np.testing.assert_allclose(prior.means[2] / unit, expected, rtol=1e-9)
    assert prior.transitions[1, 2] == 0 < prior.transitions[2, 1]
    np.testing.assert_allclose(np.diag(prior.transitions), np.diag(wet.transitions)[[0, 1, 1]])


def test_a_gas_version_of_a_brine_sand_is_told_from_it():
    prior = pz.FaciesPrior([SHALE, BRINE]).with_fluid(1, porosity=0.24)
    wet, gas = (
        pz.invert(*bed(rock).args, prior=prior).facies[73:83].mean(axis=(0, 2))
        for rock in prior.means[1:]
    )
    assert gas[2] > 0.8
    assert wet[2] < 0.05
    # Brine sand is within 2 % of the shale's impedance, so about a fifth of its draws are shale.
    assert wet[1] > 0.7


def test_no_trace_depends_on_threads_neighbours_or_units_and_a_dead_one_keeps_the_prior():
    p, options = bed(GAS, 20, snr=0.5), {"prior": PRIOR, "noise": pz.Noise(0.03, correlation=0.3)}
    p.data[:, :, 3] = 0
    p.m0[:5, 1] = 0
    one, three = (pz.invert(*p.args, threads=n, **options) for n in (1, 3))
    alone = pz.invert(p.data[:, :, 7], p.theta, p.wav, p.m0[:, :, 7] / 1000, **options)
    np.testing.assert_array_equal(one.facies, three.facies)
    np.testing.assert_array_equal(one.facies[:, :, 7], alone.facies)
    np.testing.assert_allclose(one.facies[:, :, 3], np.tile(PRIOR.proportions, (150, 1)))
    assert not one.vs[:5].any()
    reseeded = pz.invert(*p.args, **options | {"prior": pz.FaciesPrior([SHALE, GAS], seed=1)})
    assert 0 < np.abs(reseeded.facies - one.facies).mean() < 0.03


def test_a_survey_writes_each_probability_and_a_saved_result_keeps_them(tmp_path):
    s = write_survey(tmp_path, (2, 4))
    prior = pz.FaciesPrior([SHALE, BRINE], names=["shale", "{sand}"])
    paths, result = (
        run(s, prior=prior, chunk_size=3).paths,
        pz.invert(s.data, s.theta, s.wav, s.profile, prior=prior),
    )
    assert_same(s.out, result)
    np.testing.assert_allclose(samples(paths["facies_1"]), result.facies[:, 1], atol=1e-7)
    pz.save_result(result, tmp_path / "r.npz")
    loaded = pz.load_result(tmp_path / "r.npz")
    np.testing.assert_array_equal(loaded.facies, result.facies)
    assert loaded.prior.names == prior.names
    np.testing.assert_array_equal(pz.posterior(loaded).std, pz.posterior(result).std)


def test_the_figure_has_a_panel_for_the_well():
    p = bed(GAS, 2)
    result = pz.invert(*p.args, prior=PRIOR)
    axes = pz.plot.facies(
        result, p.theta, trace=1, logs=p.true[..., 1], labels=p.true[:, 0, 1] < 2600
    )
    np.testing.assert_allclose(axes[1].lines[-1].get_xdata(), result.vp_vs[:, 1])
    assert [len(ax.collections) for ax in axes[2:]] == [2, 2]
    axes[0].figure.canvas.draw()
    plt.close("all")


def test_facies_that_are_alike_or_rare_get_a_message():
    with pytest.warns(UserWarning, match="cannot separate 'facies 0' from 'facies 1'"):
        pz.FaciesPrior([SHALE, SHALE * [1.1, 1.1, 1 / 1.1]])
    p, labels = trial("gas, bright"), np.zeros(200, int)
    labels[100:104] = 1
    with pytest.warns(UserWarning, match="Facies 1 has few samples"):
        pz.FaciesPrior.from_well(p.true[..., 0], p.m0[..., 0], labels=labels)
    with pytest.raises(ValueError, match="Facies 1 has too few samples"):
        pz.FaciesPrior.from_well(p.true[..., 0], p.m0[..., 0], labels=2 * labels)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pz.FaciesPrior([SHALE / 1000, GAS / 1000], reference=SHALE), "reference is far"),
        (lambda: pz.FaciesPrior.in_zones([PRIOR]), "two zones or more"),
        (lambda: WET.with_fluid(1, porosity=0.25, mineral=37e9), "GPa"),
        (lambda: WET.with_fluid(1, porosity=0.15), "porosity"),
        (lambda: pz.invert(*bed(GAS).args, prior=pz.FaciesPrior([[SHALE], [GAS]])), "1 samples"),
        (lambda: pz.FaciesPrior([SHALE]), "two facies or more"),
        (lambda: pz.FaciesPrior([SHALE, GAS], thickness=[0.1, 0.02]), "numbers of samples"),
        (lambda: pz.FaciesPrior([SHALE, GAS], forbidden=[(0, 1)]), "nothing above or below"),
        (lambda: pz.FaciesPrior([SHALE, GAS], transitions=np.eye(2) / 2), "sum to 1"),
        (lambda: PRIOR.with_fluid("sand", porosity=0.2), "or one of"),
        (lambda: WET.with_fluid(1, porosity=0.25, brine=(1.05, 2.8)), "brine .* then a density"),
        (lambda: pz.FaciesPrior(SHALE * np.linspace(1, 2, 140)[:, None]), "the most is 127"),
        (lambda: pz.Prior.from_well([SHALE] * 9, [GAS] * 9, period=0.03), "not seconds"),
        (lambda: PRIOR.with_fluid(0, porosity=24), "not per cent"),
        (lambda: PRIOR.with_fluid(0, porosity=0.02), "No dry rock"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_no_trace_of_a_sharp_survey_is_left_at_the_edge_of_the_domain():
    """A start made under one round's facies is far from the prior of the next."""
    y, x = np.meshgrid(np.linspace(-1, 1, 21), np.linspace(-1, 1, 41), indexing="ij")
    top = np.rint(68 - 36 * np.exp(-2 * x**2 - 2 * (y - 0.4 * x) ** 2)).astype(int)
    sample, wav, theta = np.arange(110)[:, None, None], ricker(30, 0.002), [8, 22, 37]
    labels = ((sample >= top) & (sample < top + 16)) * np.where(sample < 54, 2, 1)
    rocks = np.array([(2900, 1330, 2350), (2950, 1620, 2220), (2620, 1690, 2050)])
    beds = pz.datasets.layered_earth(200, spread=(0.02, 0.03, 0.012))
    beds /= gaussian_filter1d(beds, 40, axis=0)
    true = np.moveaxis(rocks[labels] * beds[sample - top + 90], -1, 1)
    clean = pz.PrestackModelling(wav, theta, 110, top.shape) @ true
    white = np.random.default_rng(0).normal(size=clean.shape)
    noise = convolve1d(white, wav, axis=0, mode="constant")
    data = clean + noise * clean.std() / noise.std() / np.sqrt(20)
    logs, m0, time = true[:, :, 10, 2], np.tile(rocks[0], (110, 1)), np.arange(110) * 0.002
    prior = pz.FaciesPrior.from_well(logs, m0, labels=labels[:, 10, 2]).with_fluid(1, porosity=0.25)
    tie = pz.tie_well(data[:, :, 10, 2], theta, time, logs, wav=wav, max_shift=0, max_phase=0)
    result = pz.invert(data[:, :, 5::5], theta, wav, m0, noise=tie.noise, prior=prior)
    assert result.converged.all()
    assert np.abs(np.log(result.vp / true[:, 0, 5::5])).max() < 0.3


@pytest.mark.parametrize("shared", [True, False])
def test_a_tight_top_is_expected_only_if_the_wells_share_it(shared):
    logs, labels = np.tile(SHALE[:, None], (80, 1, 4)), np.zeros((80, 4), int)
    background = logs.copy()
    logs[30:54], labels[30:54] = BRINE[:, None], 1
    for well in range(4):
        top = 30 if shared else 30 + 6 * well
        logs[top : top + 3, :, well] *= 1.1
    logs *= np.exp(0.003 * np.random.default_rng(0).normal(size=logs.shape))
    prior = pz.FaciesPrior.from_well(logs, background, labels=labels, horizons=np.full((1, 4), 30))
    sand = prior.zone_means[int(prior.zone_tops[0]) + np.array([1, 10]), 1, 0]
    assert sand[0] / sand[1] == pytest.approx(1.07 if shared else 1, abs=0.015)


@pytest.mark.parametrize("dt", [0.004, 0.001, 0.0005])
def test_a_stated_prior_finds_the_same_bed_at_any_sampling(dt):
    count = round(0.004 / dt)
    true = np.repeat([SHALE, GAS, SHALE], count * np.array([50, 10, 50]), axis=0)
    p = synthetic(np.tile(true[..., None], 3), [8, 22, 37], ricker(20, dt, 40 * count + 1), 10, 15)
    prior = pz.FaciesPrior(
        [SHALE, GAS], thickness=[100 * count, 12 * count], correlation_length=2 * count
    )
    result = pz.invert(*p.args[:3], true[:1].repeat(len(true), 0), prior=prior, snr=10 / count)
    np.testing.assert_allclose(dt * result.facies[:, 1].sum(axis=0), 0.04, rtol=0.1)
    # The edges' doubt is a twentieth of a period, and the noise adds a little.
    assert 0.002 < np.std(dt * np.sum(result.realizations == 1, axis=0).mean(axis=1)) < 0.004


def test_with_a_reference_the_order_of_the_facies_does_not_matter():
    p, rocks, beds = bed(BRINE, 2, snr=1), np.array([SHALE, BRINE, GAS]), np.array([90, 14, 9])
    doubts = np.outer([0, 0.01, 0.02], np.ones(3))
    found = []
    for order in [0, 1, 2], [2, 0, 1]:
        given = {"thickness": beds[order], "mean_std": doubts[order], "reference": SHALE}
        result = pz.invert(*p.args, prior=pz.FaciesPrior(rocks[order], **given), snr=1)
        found.append(np.take(order, result.realizations))
    np.testing.assert_array_equal(*found)


def test_a_host_that_is_plainly_not_the_first_facies_is_pointed_out():
    with pytest.warns(UserWarning, match="'shale' fills 89% of the earth"):
        pz.FaciesPrior([GAS, SHALE], thickness=[12, 100], names=["gas", "shale"])
    with pytest.warns(UserWarning, match="'shale' is far closer to m0"):
        pz.invert(*bed(GAS).args, prior=pz.FaciesPrior([GAS, SHALE], names=["gas", "shale"]))


@pytest.mark.filterwarnings("ignore:Seismic data cannot")
@pytest.mark.parametrize("zoned", [False, True])
def test_fluids_stack_by_density_in_whatever_order_they_are_added(zoned):
    wet = pz.FaciesPrior.in_zones([WET, WET]) if zoned else WET
    # So little gas leaves the rock denser than the oil does.
    fluids, chains = {"gas": (0.1, 0.4), "oil": (0.9, 0.2)}, []
    for names in ("gas", "oil"), ("oil", "gas"):
        prior = wet
        for name in names:
            saturation, share = fluids[name]
            given = {"saturation": saturation, "share": share, "name": name}
            prior = prior.with_fluid(1, name, porosity=0.27, **given)
        order = [0, 1, prior.names.index("oil"), prior.names.index("gas")]
        chain = prior.zone_transitions[5] if zoned else prior.transitions
        chains.append(chain[np.ix_(order, order)])
    np.testing.assert_allclose(*chains)
    np.testing.assert_allclose(chains[0].sum(axis=1), 1)
    np.testing.assert_array_equal(chains[0][1:, 1:] > 0, np.tri(3))
    np.testing.assert_allclose(chains[0][0, 1:], 0.01 * np.array([0.6 * 0.8, 0.6 * 0.2, 0.4]))


def test_facies_that_explain_the_data_far_worse_than_none_get_a_warning(tmp_path):
    """These rocks are so tight that only facies could explain the beds, and none is there."""
    s = write_survey(tmp_path, (1, 4))
    prior = pz.FaciesPrior([SHALE, 0.4 * SHALE], np.full(3, 0.001**2), reference=SHALE)
    for call in (
        lambda: pz.invert(s.data, s.theta, s.wav, s.profile, prior=prior, snr=10),
        lambda: run(s, prior=prior, snr=10),
    ):
        with pytest.warns(UserWarning, match="explain the data much worse than no facies"):
            call()
