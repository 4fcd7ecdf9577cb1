"""Our operators inside JAX and PyTorch."""

import pickle
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pylops
import pytest
import torch

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import layers

P = layers(30, theta=(8, 18, 28, 38))
G, MODELS = P.operator, np.stack([P.m0, P.true])
PREDICTED = np.stack([G @ model for model in MODELS])
# The same misfit, written in JAX alone.
ORACLE = oracles.objective(*P.args, pz.Regularization(0, 0, 0.01))
SLOPES = np.array(jax.jit(jax.vmap(jax.grad(ORACLE)))(np.array(MODELS)))
PRECISIONS = [("float64", 1e-11), ("float32", 1e-5)]


def loss(operator, data):
    return lambda models: ((operator(models) - data) ** 2).sum() / 2


@pytest.mark.parametrize(("dtype", "atol"), PRECISIONS)
def test_jax_gets_the_gradient_under_its_transforms(dtype, atol):
    operator, models = pz.JaxOperator(G), jnp.asarray(MODELS, dtype)
    misfit = loss(operator, P.data.astype(dtype))
    for found, expected in [
        (operator(models[0]), PREDICTED[0]),
        (jax.jit(operator)(models[0].ravel()), PREDICTED[0].ravel()),
        (jax.vmap(operator)(models), PREDICTED),
        (jax.grad(misfit)(models[0]), SLOPES[0]),
        (jax.jit(jax.vmap(jax.grad(misfit)))(models), SLOPES),
        (jax.jit(jax.grad(misfit))(models), SLOPES),
    ]:
        assert (found.dtype, found.shape) == (dtype, expected.shape)
        np.testing.assert_allclose(found, expected, atol=atol)


@pytest.mark.parametrize(("dtype", "atol"), PRECISIONS)
def test_torch_gets_the_gradient_of_a_batch(dtype, atol):
    operator, models = pz.TorchOperator(G), torch.tensor(MODELS.astype(dtype), requires_grad=True)
    loss(operator, torch.tensor(P.data.astype(dtype)))(models).backward()
    for found, expected in [
        (operator.apply(models), PREDICTED),
        (operator.apply(models[0]), PREDICTED[0]),
        (operator.apply(models.reshape(2, -1)), PREDICTED.reshape(2, -1)),
        (pz.TorchOperator(G, batch=True, flatten=False).apply(models), PREDICTED),
        (models.grad, SLOPES),
    ]:
        assert (found.dtype, found.shape) == (models.dtype, expected.shape)
        np.testing.assert_allclose(found.detach().numpy(), expected, atol=atol)


@pytest.mark.parametrize("shape", [(8, 3), (24,), (2, 8, 3), (2, 24)])
def test_torch_gradcheck_passes_through_a_composition(shape):
    modelling = pz.PrestackModelling([-0.5, 1, -0.5], [10, 30], 8)
    bounded = pz.BoundsMap((8, 3), ([2.5, 1, 2], [3.5, 1.7, 2.5]))
    operator = pz.chain(pylops.FirstDerivative((8, 2), axis=0), modelling, bounded)
    free = torch.tensor(np.random.default_rng(0).normal(size=shape), requires_grad=True)
    assert torch.autograd.gradcheck(pz.TorchOperator(operator).apply, free)


def test_a_second_derivative_is_an_error_and_not_zero():
    model = torch.tensor(P.m0, requires_grad=True)
    (slope,) = torch.autograd.grad(pz.TorchOperator(G)(model).sum(), model, create_graph=True)
    with pytest.raises(NotImplementedError, match="second derivative"):
        (slope + model).sum().backward()
    first = jax.grad(lambda model: pz.JaxOperator(G)(model).sum())
    with pytest.raises(ValueError, match="JVP"):
        jax.grad(lambda model: first(model).sum())(P.m0)


@pytest.mark.parametrize("kind", [pz.JaxOperator, pz.TorchOperator])
def test_they_pickle_take_integers_and_name_bad_input(kind):
    operator, whole = pickle.loads(pickle.dumps(kind(G))), np.rint(1000 * P.true).astype(int)
    np.testing.assert_allclose(np.asarray(operator(whole)), G @ whole, atol=1e-7)
    with pytest.raises(ValueError, match=r"shape \(3, 30\). Pass \(30, 3\) or \(90,\)"):
        operator(P.true.T)
    with pytest.raises(TypeError, match="complex"):
        operator(P.true + 1j)
    with pytest.raises((ValueError, RuntimeError), match=r"x\[0, 0\] is nan"):
        np.asarray(operator(np.nan * P.true))


@pytest.mark.parametrize("stated", [{"batch": False}, {"flatten": True}])
def test_a_stated_layout_is_held_to(stated):
    with pytest.raises(ValueError, match="x has shape"):
        pz.TorchOperator(G, **stated).apply(torch.tensor(MODELS))


@pytest.mark.parametrize(("kind", "extra"), [(pz.JaxOperator, "jax"), (pz.TorchOperator, "torch")])
def test_a_missing_extra_is_named(kind, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, extra, None)
    with pytest.raises(ImportError, match=f"'{extra}' extra"):
        kind(G)
