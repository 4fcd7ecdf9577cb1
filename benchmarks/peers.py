"""The peers, each at its best: tuned JAX, and PyLops' linear inversion."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import scipy.optimize
from pylops.avo.prestack import PrestackInversion

jax.config.update("jax_enable_x64", True)


def _root(square: Any) -> Any:
    root = jnp.sqrt(jnp.abs(square))
    return jax.lax.complex(jnp.where(square > 0, root, 0.0), jnp.where(square > 0, 0.0, root))


def reflectivity(model: Any, theta: np.ndarray) -> Any:
    """Re R by Aki and Richards' closed form, for a model ``(3, nt)``: time is the last axis."""
    (vp1, vs1, rho1), (vp2, vs2, rho2) = model[:, :-1], model[:, 1:]
    radians = np.radians(theta)[:, None]
    p2 = (np.sin(radians) / vp1) ** 2
    qp1, qs1 = np.cos(radians) / vp1, jnp.sqrt(vs1**-2 - p2)
    qp2, qs2 = _root(vp2**-2 - p2), _root(vs2**-2 - p2)
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    a, b, c = rho2 - rho1 - d * p2, rho2 - d * p2, rho1 + d * p2
    f, h = b * qs1 + c * qs2, (a - d * qp2 * qs1) * p2
    first, second = b * qp1 * f - d * qp1 * qs2 * h, c * qp2 * f + a * h
    top, bottom = first - second, first + second
    real = (top.real * bottom.real + top.imag * bottom.imag) / (bottom.real**2 + bottom.imag**2)
    return jnp.pad(real, ((0, 0), (0, 1)))


def _direct(rows: Any, wav: np.ndarray) -> Any:
    return jax.vmap(lambda row: jnp.convolve(row, wav, mode="same"))(rows)


def _by_fft(rows: Any, wav: np.ndarray) -> Any:
    nt, length = rows.shape[1], scipy.fft.next_fast_len(rows.shape[1] + len(wav), real=True)
    full = jnp.fft.irfft(jnp.fft.rfft(rows, length) * np.fft.rfft(wav, length), length)
    return full[:, len(wav) // 2 :][:, :nt]


CONVOLUTIONS = {"direct": _direct, "FFT": _by_fft}


def misfit(theta: np.ndarray, wav: np.ndarray, convolve: Any, model: Any, data: Any) -> Any:
    return 0.5 * jnp.sum((convolve(reflectivity(model, theta), wav) - data) ** 2)


def jax_gradient(theta: Any, wav: np.ndarray, convolve: Any) -> Callable[..., Any]:
    return jax.jit(jax.value_and_grad(partial(misfit, np.asarray(theta), wav, convolve)))


def jax_inversion(problem: Any, prior: Any, convolve: Any) -> Callable[[int], float]:
    """Return a function that inverts one trace, and gives its final objective.

    The variables are relative departures in units of the prior, and the cost is in
    noise variances: SciPy needs fewest evaluations so.
    """
    variance, theta = problem.sigma**2, np.asarray(problem.theta)
    colour = np.linalg.cholesky(np.linalg.inv(2 * prior.tikhonov / variance))

    def cost(free: Any, data: Any, m0: Any) -> Any:
        share = colour @ free.reshape(3, -1)
        steps = jnp.diff(m0 * share) / jnp.maximum(m0[:, 1:], m0[:, :-1])
        tv = jnp.sum(prior.tv[:, None] * jnp.sqrt(steps**2 + prior.tv_eps[:, None] ** 2))
        fit = misfit(theta, problem.wav, convolve, m0 * (1 + share), data)
        return (fit + tv) / variance + 0.5 * jnp.sum(free**2)

    compiled = jax.jit(jax.value_and_grad(cost))

    def invert(trace: int) -> float:
        data, m0 = jnp.asarray(problem.data[:, :, trace].T), jnp.asarray(problem.m0[:, :, trace].T)

        def fungrad(free: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = compiled(free, data, m0)
            return float(value), np.asarray(gradient)

        found = scipy.optimize.minimize(
            fungrad, np.zeros(m0.size), jac=True, method="L-BFGS-B", options={"ftol": 1e-5}
        )
        return found.fun * variance

    return invert


def linear_inversion(problem: Any, explicit: bool) -> np.ndarray:
    options = {"epsI": 0.1} if explicit else {"damp": 0.3, "iter_lim": 50, "atol": 0, "btol": 0}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return PrestackInversion(
            problem.data, np.array(problem.theta, float), problem.wav, m0=np.log(problem.m0),
            kind="forward", explicit=explicit, **options,
        )  # fmt: skip
