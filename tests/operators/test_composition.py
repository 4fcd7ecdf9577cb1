"""Our operators among PyLops' own, and the inversion of what they make."""

import copy
import pickle

import jax
import numpy as np
import pylops
import pytest
from pylops.avo.prestack import PrestackLinearModelling

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import assert_taylor, layers, ricker, rms_error

P = layers(60, 4)
DIMS, G = P.true.shape, P.operator
R = pz.ZoeppritzReflectivity(P.theta, 60, 4)
LIMITS = ([1.5, 0.6, 1.8], [4.5, 2.4, 2.9])
VS_ALONE = pylops.Restriction(DIMS, [1], axis=1).H
MAPS = [pz.LogMap(DIMS), pz.ImpedanceMap(DIMS), pz.BoundsMap(DIMS, LIMITS)]


def time_varying():
    bank = np.array([ricker(f, 0.002, 31) for f in (40, 30, 20)])
    return pylops.signalprocessing.NonStationaryConvolve1D(R.dimsd, bank, (5, 30, 55), axis=0)


COMPOSITIONS = {
    "time-varying wavelet": pz.chain(time_varying(), R),
    "restriction": pz.chain(pylops.Restriction(G.dimsd, np.arange(5, 50), axis=0), G),
    "mute": pz.chain(pylops.Diagonal(np.arange(G.shape[0]) % 5.0), G),
    "smoothing": G @ (pylops.Identity(DIMS) + 0.1 * pylops.SecondDerivative(DIMS, axis=0)),
    "scaled": -2.5 * G,
    "sum": sum([G, 0.5 * R, G]) - pylops.FirstDerivative(DIMS, axis=0),
    "stacked flat": pz.stack(G, 0.5 * R, pylops.Identity(DIMS)),
    "stacked by angle": pz.stack(G, pz.ZoeppritzReflectivity([20], 60, 4, wave="ps"), axis=1),
}


@pytest.mark.parametrize("name", COMPOSITIONS)
def test_compositions_pass_dot_and_taylor_tests(name):
    operator = COMPOSITIONS[name]
    assert operator.dims == DIMS
    assert_taylor(operator, P.true)
    data = operator @ P.m0.ravel()
    residual = operator @ P.true.ravel() - data
    gradient = operator.jacobian(P.true).rmatvec(np.ravel(residual))
    np.testing.assert_allclose(
        pz.Misfit(operator, data).grad(P.true), gradient.reshape(DIMS), atol=1e-11
    )


def test_a_change_of_basis_passes_them_too():
    transform = pylops.signalprocessing.DCT(DIMS, axes=0)
    assert_taylor(pz.chain(G, transform.H), transform @ P.true)


@pytest.mark.parametrize("parameter_map", MAPS, ids=repr)
def test_maps_invert_and_differentiate(parameter_map):
    x = parameter_map.inverse(P.true)
    np.testing.assert_allclose(parameter_map @ x, P.true, rtol=1e-13)
    assert_taylor(pz.chain(G, parameter_map), x)


def test_at_weak_contrast_the_jacobian_is_pylops_linear_operator():
    model = np.tile([3.0, 1.5, 2.3], (60, 1))
    ours = pz.chain(pz.PrestackModelling(P.wav, P.theta, 60), pz.LogMap((60, 3)))
    theirs = PrestackLinearModelling(P.wav, np.array(P.theta, float), 0.5, 60, kind="forward")
    change = np.random.default_rng(0).standard_normal((60, 3))
    np.testing.assert_allclose(ours.jacobian(np.log(model)) @ change, theirs @ change, atol=1e-12)


def test_a_mismatch_names_both_operators():
    with pytest.raises(ValueError, match=r"PrestackModelling.*\(60, 3, 4\).*FirstDerivative"):
        pz.chain(pylops.FirstDerivative((4, 3, 60)), G)
    with pytest.raises(ValueError, match=r"PrestackModelling.*ZoeppritzReflectivity"):
        pz.stack(G, pz.ZoeppritzReflectivity([5], 61, 4))


def test_sums_and_differences_are_those_of_the_outputs():
    linear, x = pylops.Diagonal(np.arange(G.shape[0]) / 100), P.true
    g, r, flat = G @ x, R @ x, (linear @ x.ravel()).reshape(DIMS)
    for operator, expected in [
        (G + R, g + r),
        (G - (R - G), 2 * g - r),
        (sum([G, R, linear]), g + r + flat),
        (G - linear, g - flat),
        (linear + G, flat + g),
        (linear - G, flat - g),
    ]:
        np.testing.assert_allclose(operator @ x, expected, atol=1e-14)


def test_a_sum_needs_operators_of_one_shape():
    turned = pylops.Identity((4, 3, 60))
    for other in (pz.ZoeppritzReflectivity([5], 60, 4), turned, G @ VS_ALONE):
        with pytest.raises(ValueError, match=r"PrestackModelling.*same dims and dimsd"):
            G + other
    for call in (lambda: G - P.data, lambda: P.data - G, lambda: G + 1, lambda: 1 + G):
        with pytest.raises(TypeError, match="not an operator"):
            call()


LINEAR_USES = {
    "VStack": lambda: pylops.VStack([G, G]),
    "HStack": lambda: pylops.HStack([G, G]),
    "BlockDiag": lambda: pylops.BlockDiag([G, G]),
    "Block": lambda: pylops.Block([[G, G]]),
    "Kronecker": lambda: pylops.Kronecker(G, G),
    "@": lambda: pylops.Identity(G.dimsd) @ G,
    "*": lambda: pylops.Identity(G.shape[0]) * G,
    "H": lambda: G.H,
    "T": lambda: G.T,
    "adjoint": lambda: G.adjoint() @ P.data,
    "rmatvec": lambda: G.rmatvec(P.data.ravel()),
    "wrapped": lambda: pylops.aslinearoperator(G) @ P.true,
    "dottest": lambda: pylops.utils.dottest(G),
    "cgls": lambda: pylops.optimization.basic.cgls(G, P.data.ravel()),
    "lsqr": lambda: pylops.optimization.basic.lsqr(G, P.data.ravel(), P.m0.ravel()),
    "fista": lambda: pylops.optimization.sparsity.fista(G, P.data.ravel()),
    "normal equations": lambda: pylops.optimization.leastsquares.normal_equations_inversion(
        G, P.data.ravel(), None
    ),
    "regularized": lambda: pylops.optimization.leastsquares.regularized_inversion(
        G, P.data.ravel(), [pylops.Identity(G.shape[1])]
    ),
}


@pytest.mark.parametrize("name", LINEAR_USES)
def test_pylops_own_tools_point_to_ours(name):
    with pytest.raises(AttributeError, match=r"chain.*stack.*jacobian"):
        LINEAR_USES[name]()


def test_those_errors_leave_attributes_and_copies_as_they_are():
    class Own(pz.LogMap):
        @property
        def broken(self):
            return self.misspelt

    own = Own(DIMS)
    own.data = 1
    assert (hasattr(G, "H"), hasattr(G, "data"), copy.deepcopy(own).data) == (False, False, 1)
    with pytest.raises(AttributeError, match="no attribute 'misspelt'"):
        _ = own.broken


@pytest.mark.parametrize("solver", ["lbfgs", "proximal"])
def test_the_plain_operator_gives_what_invert_gives(solver):
    options = {"snr": 10, "solver": solver, "tol": 1e-11, "bounds": LIMITS, "weights": [1, 2, 1]}
    ours, general = pz.invert(*P.args, **options), pz.invert_operator(G, P.data, P.m0, **options)
    np.testing.assert_allclose(general.model, ours.model, rtol=2e-4)
    np.testing.assert_allclose(general.cost[[0, -1]], ours.cost[[0, -1]], rtol=1e-6)
    np.testing.assert_allclose(general.predicted + general.residual, P.data, atol=1e-14)
    assert general.converged.shape == (4,)


@pytest.mark.parametrize("name", ["time-varying wavelet", "restriction", "stacked by angle"])
def test_inverting_a_composition_lowers_the_model_error(name):
    operator = COMPOSITIONS[name]
    result = pz.invert_operator(operator, operator @ P.true, P.m0, snr=100)
    assert result.converged.all()
    assert (rms_error(result.model, P.true)[:2] < 0.8 * rms_error(P.m0, P.true)[:2]).all()


@pytest.mark.parametrize("parameter_map", MAPS, ids=repr)
def test_through_a_map_the_answer_is_the_minimum_in_vp_vs_and_rho(parameter_map):
    p, reg = layers(60), pz.Regularization((0.02, 0.05, 0.1), 5e-4, 0.01)
    data, m0 = (np.repeat(a[:, :, None], 4, 2) for a in (p.data, p.m0))
    options = {"regularization": reg, "tol": 1e-13}
    found = pz.invert_operator(G @ parameter_map, data, parameter_map.inverse(m0), **options)
    slope = jax.jit(jax.grad(oracles.objective(*p.args, reg)))
    assert np.abs(slope(found.model[:, :, 2])).max() < 1e-4 * np.abs(slope(p.m0)).max()


def test_a_basis_confines_the_update():
    basis = pylops.Restriction(DIMS, np.arange(20, 40), axis=0).H
    result = pz.invert_operator(G, P.data, P.m0, basis=basis)
    np.testing.assert_allclose(result.model[:20], P.m0[:20], rtol=1e-8)
    assert result.cost[-1] < 0.9 * result.cost[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pz.invert_operator(G @ VS_ALONE, P.data, P.m0), "basis="),
        (lambda: pz.invert_operator(G @ MAPS[0], P.data, 1000 * P.m0), r"np\.log"),
        (lambda: pz.invert_operator(G, P.data[1:], P.m0), "data has shape"),
        (lambda: pz.invert(*P.args, penalties=[pylops.Identity(7)]), r"penalties\[0\] takes"),
        (lambda: pz.invert(*P.args, solver="admm"), "Choose from"),
        (lambda: MAPS[2].inverse(3 * P.true), "Widen"),
        (lambda: pz.TV((3, 60)), "time first"),
    ],
)  # fmt: skip
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


IMPEDANCE = MAPS[1]
HIDDEN_MAPS = {
    "scaled": 2.0 * (G @ IMPEDANCE),
    "difference": G @ IMPEDANCE - 0.5 * (R @ IMPEDANCE),
    "stacked": pz.stack(G @ IMPEDANCE, 0.5 * (R @ pz.ImpedanceMap(DIMS))),
    "stacked in a chain": pz.chain(pylops.Identity(2 * G.shape[0]), pz.stack(*[G @ IMPEDANCE] * 2)),
}


@pytest.mark.parametrize("name", HIDDEN_MAPS)
def test_a_map_is_found_inside_scaled_summed_and_stacked_operators(name):
    operator = HIDDEN_MAPS[name]
    data = operator @ IMPEDANCE.inverse(P.true)
    found = pz.invert_operator(operator, data, IMPEDANCE.inverse(P.m0), snr=100)
    assert rms_error(found.model, P.true)[0] < 0.8 * rms_error(P.m0, P.true)[0]
    np.testing.assert_allclose(
        found.predicted, operator @ IMPEDANCE.inverse(found.model), atol=1e-12
    )


@pytest.mark.parametrize(
    "operator",
    [
        pz.stack(G @ IMPEDANCE, G),
        pz.stack(G @ IMPEDANCE, G @ MAPS[0]),
        G @ IMPEDANCE + G,
        G @ (IMPEDANCE + IMPEDANCE),
        G @ (2.0 * IMPEDANCE),
        pz.chain(G, IMPEDANCE, pylops.Smoothing1D(3, DIMS, axis=0)),
    ],
)
def test_a_map_that_cannot_be_undone_is_refused(operator):
    with pytest.raises(ValueError, match="parameter map"):
        pz.invert_operator(operator, np.ones(operator.dimsd), IMPEDANCE.inverse(P.m0))


PLAIN = {"modelling": G, "impedance": G @ IMPEDANCE} | {repr(m): m for m in MAPS}


@pytest.mark.parametrize("name", [*COMPOSITIONS, *PLAIN])
def test_misfits_and_jacobians_pickle_and_compose_with_flat_operators(name):
    operator = (COMPOSITIONS | PLAIN)[name]
    misfit, jacobian = pz.Misfit(operator, np.ones(operator.dimsd)), operator.jacobian(P.true)
    copies, x = pickle.loads(pickle.dumps((misfit, jacobian))), P.m0.ravel()
    np.testing.assert_array_equal(copies[0].grad(x), misfit.grad(x))
    np.testing.assert_array_equal(copies[1] @ x, jacobian @ x)
    for flat in (True, False):
        after, before = (pylops.Identity(n, forceflat=flat) for n in (operator.dimsd, DIMS))
        np.testing.assert_allclose(np.ravel(after @ jacobian @ before @ x), np.ravel(jacobian @ x))
