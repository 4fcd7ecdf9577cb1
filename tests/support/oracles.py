"""Slow, independent implementations. None shares a line of algebra with the kernels."""

import jax
import jax.numpy as jnp
import numpy as np
import scipy.fft
import scipy.linalg
import scipy.signal

jax.config.update("jax_enable_x64", True)


def numpy_for(*arrays):
    """JAX compiles each operation anew for each shape, so it serves only when it differentiates."""
    return jnp if any(isinstance(array, jax.Array) for array in arrays) else np


def zoeppritz(vp1, vs1, rho1, vp2, vs2, rho2, theta):
    """PP and PS, by solving the four boundary conditions of two solids."""
    xp = numpy_for(vp1, vs1, rho1, vp2, vs2, rho2, theta)
    vp1, vs1, rho1, vp2, vs2, rho2, theta = xp.broadcast_arrays(
        vp1, vs1, rho1, vp2, vs2, rho2, xp.radians(theta)
    )
    p = xp.sin(theta) / vp1
    si1, sj1, si2, sj2 = (p * v + 0j for v in (vp1, vs1, vp2, vs2))
    ci1, cj1, ci2, cj2 = (xp.sqrt(1 - (p * v) ** 2 + 0j) for v in (vp1, vs1, vp2, vs2))
    k1, k2 = 1 - 2 * sj1**2, 1 - 2 * sj2**2
    rows = [
        [-si1, -cj1, si2, cj2],
        [ci1, -sj1, ci2, -sj2],
        [2 * rho1 * vs1 * sj1 * ci1, rho1 * vs1 * k1, 2 * rho2 * vs2 * sj2 * ci2, rho2 * vs2 * k2],
        [
            -rho1 * vp1 * k1,
            2 * rho1 * vs1 * sj1 * cj1,
            rho2 * vp2 * k2,
            -2 * rho2 * vs2 * sj2 * cj2,
        ],
    ]
    matrix = xp.stack([xp.stack(row, -1) for row in rows], -2)
    incident = matrix[..., 0] * xp.array([-1, 1, 1, -1])
    waves = xp.linalg.solve(matrix, incident[..., None])[..., 0]
    return waves[..., 0], waves[..., 1]


def akirichards(vp1, vs1, rho1, vp2, vs2, rho2, theta):
    xp = numpy_for(vp1, vs1, rho1, vp2, vs2, rho2, theta)
    vp, vs, rho = (vp1 + vp2) / 2, (vs1 + vs2) / 2, (rho1 + rho2) / 2
    dvp, dvs, drho = (vp2 - vp1) / vp, (vs2 - vs1) / vs, (rho2 - rho1) / rho
    ci, p = xp.cos(xp.radians(theta)), xp.sin(xp.radians(theta)) / vp
    cj, shear = xp.sqrt(1 - (p * vs) ** 2), (p * vs) ** 2
    pp = (1 - 4 * shear) * drho / 2 + dvp / (2 * ci**2) - 4 * shear * dvs
    mixed = vs / vp * ci * cj
    ps = -p * vp / (2 * cj) * ((1 - 2 * shear + 2 * mixed) * drho - 4 * (shear - mixed) * dvs)
    return pp, ps


def convolve(trace, wavelet):
    return numpy_for(trace, wavelet).convolve(trace, wavelet)[len(wavelet) // 2 :][: len(trace)]


def gather(model, wav, theta, post_critical="real", reflectivity="zoeppritz", wave="pp"):
    """One gather. ``wav`` is one wavelet or a list."""
    xp = numpy_for(model)
    formula = zoeppritz if reflectivity == "zoeppritz" else akirichards
    above, below = model[:-1].T[:, :, None], model[1:].T[:, :, None]
    r = formula(*above, *below, xp.asarray(theta, float))[wave == "ps"]
    r = xp.vstack([r, xp.zeros(len(theta))])
    traces = []
    for j, wavelet in enumerate(wav if isinstance(wav, list) else [wav] * len(theta)):
        trace = convolve(r[:, j].real, wavelet)
        if post_critical == "phase":
            pad, keep = 2**19, len(model)
            length = scipy.fft.next_fast_len(len(wavelet) + 2 * pad)
            rotated = scipy.signal.hilbert(np.pad(wavelet, pad), length).imag
            rotated = rotated[pad - keep : pad + len(wavelet) + keep]
            trace += convolve(r[:, j].imag, rotated)
        traces.append(trace)
    return xp.stack(traces, 1)


def penalty(model, m0, reg):
    x, xp = model - m0, numpy_for(model, m0)
    scale = 1 / m0 if reg.relative else xp.ones_like(m0)
    steps = xp.diff(x, axis=0) * xp.minimum(scale[1:], scale[:-1])
    tikhonov = xp.einsum("ij,jk,ik", x * scale, reg.tikhonov, x * scale)
    return tikhonov + xp.sum(reg.tv * xp.sqrt(steps**2 + reg.tv_eps**2))


def objective(data, theta, wav, m0, reg, weights=1.0, **physics):
    """The whole cost of one gather, as a function of the model."""

    def cost(model):
        residual = weights * (data - gather(model, wav, theta, **physics))
        return 0.5 * (residual**2).sum() + penalty(model, m0, reg)

    return cost


def covariance(result, operator, weights, sigma):
    """The dense Laplace covariance of one gather, with its data and without. TV is left out."""
    jacobian = np.ravel(weights)[:, None] * operator.jacobian(result.model).todense()
    reg, m0 = result.regularization, result.m0
    scale = 1 / m0 if reg.relative else np.ones_like(m0)
    prior = 2 * np.kron(np.eye(len(m0)), reg.tikhonov) * np.outer(scale, scale)
    return [sigma**2 * np.linalg.inv(h) for h in (jacobian.T @ jacobian + prior, prior)]


def noise_covariance(noise, nt0):
    """That of a flat gather, for noise that is autoregressive in time, of order 16 or less."""
    lags = np.fft.irfft(noise.spectrum / np.fft.irfft(noise.spectrum)[0])[:nt0]
    return np.kron(scipy.linalg.toeplitz(lags), np.outer(noise.std, noise.std) * noise.correlation)


def prior_covariance(prior, nt0):
    """That of the flat logarithms."""
    in_time = scipy.linalg.toeplitz(np.exp(-np.arange(nt0) / prior.correlation_length))
    return np.kron(in_time, prior.covariance)
