"""From the user's arguments to a problem."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import (
    Array,
    check_samples,
    element,
    flatten_traces,
    in_threads,
    model_array,
    real_array,
    thread_count,
)
from ..operators import Acquisition, NonlinearOperator, flat_vector
from ._bounds import Bounds
from ._forward import GatherModel, OperatorModel
from ._levels import Levels, check_scale, measure, total_levels
from ._options import Options
from ._problem import Problem, batches
from ._weighting import Waves, Weighting, as_traces, checked_factors
from .priors import LateralPenalty, Regularization, TimePenalty, checked_penalty, shared_prior


def checked_acquisition(theta: ArrayLike, wav: Any, options: Options) -> Acquisition:
    return Acquisition.checked(wav, theta, "pp", options.reflectivity, options.post_critical)


def gather_problem(
    data: ArrayLike,
    acquisition: Acquisition,
    m0: ArrayLike,
    options: Options,
    levels: Levels | None = None,
    grid: tuple[int, ...] | None = None,
) -> Problem:
    """Build the problem of `invert`. A survey's chunk gives the whole survey's levels and grid."""
    primary = checked_gathers("", data, acquisition)
    shape = (len(primary), 3, *primary.shape[2:])
    waves, factors = (
        [flatten_traces(primary)],
        [checked_factors("weights", options.weights, primary.shape)],
    )
    model = checked_model(shape, m0, options)
    threads = thread_count(options.threads)
    if levels is None:
        levels = _levels("data", primary, factors[0], acquisition, options.estimates_noise, threads)
    if (ps := options.ps) is not None:
        physics = options.reflectivity, options.post_critical
        converted = Acquisition.checked(ps.wav, ps.theta, "ps", *physics, prefix="ps.")
        array = checked_gathers("ps.", ps.data, converted)
        if (len(array), array.shape[2:]) != (shape[0], shape[2:]):
            raise ValueError(
                f"ps.data has {len(array)} samples and traces {array.shape[2:]}, but data has "
                f"{shape[0]} and {shape[2:]}. Register PS to the grid of PP."
            )
        waves.append(flatten_traces(array))
        factors.append(checked_factors("ps.weights", ps.weights, array.shape))
        power = _levels("ps.data", array, factors[1], converted, False, threads).power
        if ps.weights is None and power and levels.power:
            factors[1] = np.full((1, 1, 1), np.sqrt(levels.power / power))
        acquisition = acquisition.joined(converted)
    forward = GatherModel(acquisition, shape[0])
    return _problem(forward, tuple(waves), Weighting(tuple(factors)), model, options, levels, grid)


def operator_problem(
    operator: NonlinearOperator, data: ArrayLike, shape: tuple[int, ...], m0: Any, options: Options
) -> Problem:
    """Build the problem of `invert_operator`, for a model of ``shape``."""
    model, dimsd = checked_model(shape, m0, options), operator.dimsd
    array = flat_vector("data", data, dimsd).reshape(dimsd)
    check_samples("data", array)
    time_first = dimsd[0] == shape[0] or shape[0] not in dimsd
    weighting = Weighting((checked_factors("weights", options.weights, dimsd),), None, time_first)
    waves = (as_traces(array),)
    levels = measure(*weighting.take(waves, slice(0, waves[0].shape[2])), None)[0]
    forward = OperatorModel(operator, levels.power or 1.0)
    return _problem(forward, waves, weighting, model, options, levels)


def _problem(
    forward: GatherModel | OperatorModel,
    waves: Waves,
    weighting: Weighting,
    model: dict[str, Any],
    options: Options,
    levels: Levels,
    grid: tuple[int, ...] | None = None,
) -> Problem:
    regularization, shape = chosen_regularization(options, levels), model["shape"]
    prior = lone_prior = TimePenalty(regularization)
    penalties = [
        checked_penalty(f"penalties[{i}]", p, shape) for i, p in enumerate(options.penalties)
    ]
    if lateral := options.coupling:
        if not shape[2:]:
            raise ValueError("lateral couples traces, but there is only one gather. Leave it out.")
        prior = shared_prior(lone_prior, lateral, grid or shape[2:])
        penalties.append(LateralPenalty(lateral, prior, shape[2:]))
    return Problem(
        forward=forward,
        data=waves,
        weighting=replace(weighting, level=regularization.noise_std),
        prior=prior,
        lone_prior=lone_prior,
        penalties=tuple(penalties),
        **model,
    )


def chosen_regularization(options: Options, levels: Levels) -> Regularization:
    return options.regularization or Regularization.generic(
        options.noise_std or levels.noise_std(options.snr)
    )


def checked_gathers(prefix: str, data: ArrayLike, acquisition: Acquisition) -> NDArray[Any]:
    name, ntheta = f"{prefix}data", len(acquisition)
    array = real_array(name, data)
    if array.ndim < 2 or array.shape[1] != ntheta or len(array) < 2 or array.size == 0:
        hint = " They look transposed: move the axes." * (ntheta in array.shape and array.ndim > 1)
        hint += f" For one stack, pass {name}[:, None]." * (ntheta == 1)
        raise ValueError(
            f"{name} has shape {array.shape}, and {prefix}theta has {ntheta} angles. Data are "
            f"(nt0, ntheta, *spatdims), time first, with two samples or more.{hint}"
        )
    check_samples(name, array)
    return array


def checked_model(shape: tuple[int, ...], m0: ArrayLike, options: Options) -> dict[str, Any]:
    """Return the fields of a `Problem` that describe a model of ``shape``."""
    bounds = Bounds.checked(options.bounds, options.parameterization, options.ratio_bounds, shape)
    background, start = _starting_model("m0", m0, shape), None
    bounds.check_inside("m0", background, shape[2:])
    if options.start is not None:
        start = _starting_model("start", options.start, shape)
        bounds.check_start(start, background, shape[2:])
    return {"shape": shape, "background": background, "start": start, "bounds": bounds}


def _starting_model(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    """Return ``(nt0, 3, ntraces or 1)``, given a profile or a model of ``shape``."""
    model = model_array(name, value)
    if model.shape != shape and (len(model), model.size) != (shape[0], 3 * shape[0]):
        raise ValueError(
            f"{name} has shape {model.shape}, but the data need {shape}, or one profile of "
            f"{shape[:2]} for all traces. Put both on the same time samples and traces."
        )
    model = flatten_traces(model)
    ratio = model[:, 1, 0] / model[:, 0, 0]
    if 0 < ratio.max() < 0.01:
        raise ValueError(
            f"vs in {name} is at most {ratio.max():.2g} of vp. "
            "Give both in the same unit, and exactly zero for a fluid's vs."
        )
    return model


def _levels(
    name: str,
    data: NDArray[Any],
    factors: Any,
    acquisition: Acquisition,
    with_noise: bool,
    threads: int,
) -> Levels:
    """Measure one wave type in one pass, and check its scale against the wavelets'."""
    flat, weighting = flatten_traces(data), Weighting((factors,))

    def work(traces: slice) -> tuple[Levels, Array]:
        return measure(*weighting.take((flat,), traces), acquisition if with_noise else None)

    parts = list(in_threads(work, batches(flat.shape), threads))
    peaks = np.concatenate([part[1] for part in parts])
    places = []
    for j, trace in enumerate(peaks.argmax(axis=0)):
        sample = np.argmax(np.abs(flat[:, j, trace].astype(float)) == peaks[trace, j])
        index = (sample, j, *np.unravel_index(trace, data.shape[2:]))
        places.append(element(name, tuple(np.array(index).tolist())))
    check_scale(name, peaks.max(axis=0), places, acquisition)
    return total_levels([part[0] for part in parts])
