"""Each fast path gives the answer of the slow one."""

import io
import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from pylops_zoeppritz._kernels import jit, solver
from pylops_zoeppritz.operators import Acquisition, predict
from tests.support.problems import layers


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(66, 1500), st.integers(129, 1200), st.integers(1, 400))
def test_long_wavelets_and_their_adjoints_are_numpys_convolution(nt0, long, short):
    rng, model = np.random.default_rng(nt0), pz.datasets.layered_earth(nt0)
    wav, theta = [rng.normal(size=n) for n in (long, short)], [5, 30]
    operator, spikes = (pz.PrestackModelling(w, theta, nt0) for w in (wav, [1.0]))
    pairs = zip((spikes @ model).T, wav, strict=True)
    expected = [np.convolve(r, w)[len(w) // 2 :][:nt0] for r, w in pairs]
    np.testing.assert_allclose((operator @ model).T, expected, atol=1e-13)
    jacobian, u, v = operator.jacobian(model), rng.normal(size=3 * nt0), rng.normal(size=2 * nt0)
    assert jacobian.matvec(u) @ v == pytest.approx(u @ jacobian.rmatvec(v), rel=1e-9)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(0, 45), st.floats(2, 25), st.floats(0.6, 1.9), st.sampled_from(["pp", "ps"]))
def test_few_rays_give_the_mean_of_many_at_any_contrast(low, width, ratio, wave):
    acquisition = Acquisition.checked([1.0], [(low, low + width)], wave, "zoeppritz", "real")
    model = np.array([[[2.5, 2.5 * ratio], [1.2, 1.3 * ratio], [2.2, 2.4]]])
    few, many = (predict(acquisition.channels(2, sparse), model) for sparse in (True, False))
    np.testing.assert_allclose(few, many, atol=2e-5)


def test_the_cost_of_ranges_is_that_of_the_public_operator():
    p = layers(120, theta=[(2, 15), (15, 29), (29, 43)])
    result = pz.invert(*p.args, regularization=pz.Regularization(1e-30), niter=5)
    assert result.cost[-1] == pytest.approx(np.sum(result.residual**2) / 2, rel=1e-6)


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_is_told_once_of_compiling(terminal, monkeypatch):
    stream, notice = io.StringIO(), jit._Notice()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    notice.on_start(SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=os.getenv)}))
    assert not stream.getvalue()
    for _ in range(2):
        notice.on_start(SimpleNamespace(data={"dispatcher": solver.solve_traces}))
    assert stream.getvalue().count("compiling") == terminal
