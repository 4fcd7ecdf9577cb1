"""A user's own operator gets the statistics of ours."""

from dataclasses import replace

import numpy as np
import pylops
import pytest

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import layers, ricker, synthetic
from tests.support.surveys import gas_cube

NOISE = pz.Noise([0.012, 0.008, 0.01], np.linspace(3, 0.2, 9), 0.4)
PRIOR = pz.Prior(pz.Prior.generic().covariance, 4, tv=0)


def by_parts(wav, theta, nt0, spatdims=()):
    reflectivity = pz.ZoeppritzReflectivity(theta, nt0, spatdims)
    convolution = pylops.signalprocessing.Convolve1D(
        reflectivity.dimsd, wav, offset=len(wav) // 2, axis=0
    )
    return pz.chain(convolution, reflectivity)


def fading(theta, nt0, spatdims=()):
    """Each sample has a wavelet of its own, from 45 down to 20 Hz."""
    lags = 0.002 * np.subtract.outer(np.arange(nt0), np.arange(nt0))
    square = (np.pi * np.linspace(45, 20, nt0) * lags) ** 2
    matrix = pylops.MatrixMult((1 - 2 * square) * np.exp(-square), otherdims=(3, *spatdims))
    return pz.chain(matrix, pz.ZoeppritzReflectivity(theta, nt0, spatdims))


@pytest.mark.parametrize("options", [{}, {"lateral": "dip"}, {"solver": "proximal", "snr": 10}])
def test_our_own_physics_as_an_operator_changes_nothing(options):
    p = layers(80, 5)
    plain = pz.invert(*p.args, **options)
    composed = pz.invert(*p.args, forward=by_parts(p.wav, p.theta, 80, (5,)), **options)
    np.testing.assert_array_equal(composed.noise.std, plain.noise.std)
    assert np.std(np.log(composed.model / plain.model)) < 0.005
    np.testing.assert_allclose(pz.posterior(composed).std, pz.posterior(plain).std, rtol=0.05)


@pytest.mark.parametrize("noise", [NOISE, pz.Noise(0.01)])
def test_the_model_and_bands_are_those_of_a_dense_posterior(noise):
    """The trace is long enough for samples to be probed together."""
    p, operator = layers(260), fading([8, 22, 37], 260)
    data = operator @ p.true + 0.01 * np.random.default_rng(0).normal(size=(260, 3))
    given = {"noise": noise, "prior": PRIOR, "forward": operator, "tol": 1e-12}
    result = pz.invert(data, [8, 22, 37], ricker(30, 0.002), p.m0, **given)
    np.testing.assert_allclose(result.predicted, operator @ result.model)

    # The misfit of the identity is a quadratic, whose gradient gives the noise's precision.
    level = pz.Misfit(pylops.Identity((260, 3)), np.full((260, 3), 1e-30), noise=noise)
    precision = np.array([level.grad(unit) for unit in np.eye(780)])
    jacobian = operator.jacobian(result.model).todense() * result.model.ravel()
    prior = np.linalg.inv(oracles.prior_covariance(PRIOR, 260))
    pull = jacobian.T @ precision @ result.residual.ravel()
    back = prior @ np.log(result.model / p.m0).ravel()
    np.testing.assert_allclose(pull, back, atol=2e-3 * np.abs(back).max())
    std = np.sqrt(np.diag(np.linalg.inv(jacobian.T @ precision @ jacobian + prior)))
    np.testing.assert_allclose(pz.posterior(result).std, std.reshape(260, 3) * result.model, 1e-3)


def test_a_misfit_with_a_noise_is_minus_the_log_likelihood():
    p = layers(40)
    residual, misfit = p.operator @ p.m0 - p.data, pz.Misfit(p.operator, p.data, noise=NOISE)
    white = pz.Noise(NOISE.std, correlation=0.4)
    covariance = np.outer(NOISE.std, NOISE.std) * 0.4 ** np.abs(np.subtract.outer(*[range(3)] * 2))
    exact = np.sum(residual @ np.linalg.inv(covariance) * residual) / 2
    assert pz.Misfit(p.operator, p.data, noise=white)(p.m0) == pytest.approx(exact)
    result = pz.invert(*p.args, noise=NOISE, prior=PRIOR, niter=0)
    assert misfit(p.m0) == pytest.approx(result.cost[0] / result.noise_std**2, rel=1e-6)
    step = 1e-6 * np.random.default_rng(1).normal(size=p.m0.shape)
    change = (misfit(p.m0 + step) - misfit(p.m0 - step)) / 2
    assert np.sum(misfit.grad(p.m0) * step) == pytest.approx(change, rel=1e-5)


def test_an_operator_for_one_trace_serves_all():
    p = layers(60, 3)
    one, whole = (
        pz.invert(*p.args, snr=10, forward=fading(p.theta, 60, traces)) for traces in ((), (3,))
    )
    np.testing.assert_allclose(one.model, whole.model, rtol=1e-4)
    np.testing.assert_allclose(pz.posterior(one).std, pz.posterior(whole).std, rtol=1e-3)


def test_facies_follow_the_operator_and_not_the_convolution():
    """At 70 % of the amplitude, the convolution alone takes the gas for brine."""
    rocks = np.array([(2900, 1330, 2350), (2550, 1620, 2080)], float)
    rocks = np.vstack([rocks, np.sqrt(rocks.prod(axis=0))])
    p = synthetic(
        np.repeat(rocks[[0, 1, 0]], [60, 16, 60], 0), [8, 22, 37], ricker(30, 0.002), 20, 9
    )
    given = p.data * 0.7, p.theta, p.wav, np.tile(rocks[0], (136, 1))
    options = {"prior": pz.FaciesPrior(rocks, np.full(3, 0.01**2)), "snr": 20}
    assert pz.invert(*given, forward=0.7 * p.operator, **options).facies[64:72, 1].mean() > 0.9
    assert pz.invert(*given, **options).facies[64:72, 1].max() < 0.5


def test_a_field_with_gaps_and_in_any_order_takes_an_operator():
    cube, order = gas_cube(), np.random.default_rng(0).permutation(48)[:41]
    names = ("data", "inline", "crossline", "x", "y")
    stacks = replace(cube.stacks, **{n: getattr(cube.stacks, n)[..., order] for n in names})
    wells = {k: (stacks.inline[k], stacks.crossline[k], cube.true[..., order[k]]) for k in (3, 30)}
    field = pz.calibrate(stacks, wells, gain=False, tie={"wav": cube.wav})
    # The last trace has no data, as far as the operator knows.
    heard = pylops.Diagonal(np.arange(41) < 40, dims=stacks.data.shape, dtype=float)
    operator = pz.chain(heard, pz.PrestackModelling(field.wav, stacks.theta, 60, 41))
    plain, composed = field.invert(), field.invert(forward=operator)
    np.testing.assert_allclose(composed.predicted, operator @ composed.model)
    assert np.std(np.log(composed.model / plain.model)[..., :40]) < 0.005
    ratio = pz.posterior(composed).p_impedance_std / pz.posterior(plain).p_impedance_std
    np.testing.assert_allclose(ratio[:, :40], 1, atol=0.05)
    assert ratio[:, 40].mean() > 1.1
    report = pz.check_wells(composed, field.wells)
    np.testing.assert_allclose(report.coverage, pz.check_wells(plain, field.wells).coverage, 0, 0.1)


def test_bands_refuse_an_operator_that_mixes_traces():
    p = layers(40, 5)
    mixing = pz.chain(pylops.Smoothing1D(3, p.data.shape, axis=2), p.operator)
    with pytest.raises(ValueError, match="mixes traces"):
        pz.posterior(pz.invert(*p.args, snr=10, forward=mixing))


def test_a_saved_result_asks_for_its_operator_before_it_gives_bands(tmp_path):
    p, operator, path = layers(60), fading([8, 22, 37], 60), tmp_path / "r.npz"
    result = pz.invert(*p.args, forward=operator)
    pz.save_result(result, path)
    pz.save_result(pz.load_result(path), path, overwrite=True)
    with pytest.raises(ValueError, match=r"load_result\(path, forward=Op\)"):
        pz.posterior(pz.load_result(path))
    with pytest.raises(ValueError, match="does not give the data"):
        pz.load_result(path, forward=p.operator)
    loaded = pz.load_result(path, forward=operator)
    np.testing.assert_allclose(pz.posterior(loaded).std, pz.posterior(result).std)


class Rock(pz.NonlinearOperator):
    """Linear rock physics, from any three variables."""

    def __init__(self, slopes, level):
        super().__init__((40, 3), (40, 3))
        self.slopes, self.level = np.array(slopes, float), level

    def _forward(self, x):
        return (x.reshape(-1, 3) @ self.slopes.T + self.level).ravel()

    def _jacobian(self, x):
        return pylops.BlockDiag([pylops.MatrixMult(self.slopes)] * 40)


def test_other_variables_than_a_rocks_are_sent_to_misfit():
    p = layers(40)
    sand = Rock([[-6000, -1500, 300], [-4200, -1650, 0], [-1650, 0, 60]], [4300, 2900, 2600])
    impedances = Rock(np.diag([1 / 2.3, 1 / 2.3, 1]), 0)
    for rock, start in (sand, (0.25, 0.1, 0.9)), (impedances, (7, 3.5, 2.3)):
        with pytest.warns(UserWarning, match="Misfit"):
            pz.invert_operator(pz.chain(p.operator, rock), p.data, np.tile(start, (40, 1)), niter=0)
    with pytest.raises(ValueError, match="Misfit"):
        pz.invert_operator(pz.chain(p.operator, sand), p.data, np.tile((0.2, 0.6, 0.9), (40, 1)))
    in_si = pz.chain(p.operator, Rock(1000 * np.eye(3), 0))
    assert pz.invert_operator(in_si, p.data, p.m0).fit > 0.8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            lambda p: {"forward": pz.PrestackModelling(p.wav, [8, 22], 40)},
            "Build it from the model",
        ),
        (lambda p: {"forward": pz.chain(p.operator, pz.LogMap((40, 3)))}, "parameter map"),
        (lambda p: {"forward": p.operator, "ps": pz.ConvertedWaves(*p.args[:3])}, "with ps"),
    ],
)
def test_a_wrong_operator_is_named(options, words):
    p = layers(40)
    with pytest.raises(ValueError, match=words):
        pz.invert(*p.args, **options(p))
