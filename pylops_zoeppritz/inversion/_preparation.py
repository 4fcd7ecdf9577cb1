"""From the user's arguments to a problem."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import (
    Array,
    check_samples,
    flatten_traces,
    model_array,
    thread_count,
)
from ..operators import Acquisition, NonlinearOperator, flat_vector
from ._assumptions import Assumptions, assumptions, converted_noise, mean_ratio
from ._bounds import Bounds
from ._data import Weighting, as_traces, checked_factors
from ._forward import GatherModel, OperatorModel
from ._options import Options
from ._problem import Problem
from ._units import rounded
from .noise._levels import checked_gathers, measure, measure_gathers
from .noise._noise import Noise
from .noise._whitening import Whitening
from .priors import (
    FaciesPrior,
    LateralPenalty,
    check_couplable,
    check_suits,
    checked_penalty,
    dip_penalty,
    flat_and_best,
    prior_share,
    shared_prior,
)


def checked_acquisition(theta: ArrayLike, wav: Any, options: Options) -> Acquisition:
    return Acquisition.checked(wav, theta, "pp", options.reflectivity, options.post_critical)


def gather_problem(
    data: ArrayLike,
    acquisition: Acquisition,
    m0: ArrayLike,
    options: Options,
    assumed: Assumptions | None = None,
    grid: tuple[int, ...] | None = None,
) -> Problem:
    """Build the problem of `invert`. A survey's chunk gives the survey's assumptions and grid."""
    primary = checked_gathers("", data, acquisition)
    shape, threads = (len(primary), 3, *primary.shape[2:]), thread_count(options.threads)
    waves = [flatten_traces(primary)]
    factors = [checked_factors("weights", options.weights, primary.shape)]
    model = checked_model(shape, m0, options)
    if assumed is None:
        levels = measure_gathers(
            "data", primary, factors[0], acquisition, options.needs_spectra, threads
        )
        assumed = assumptions(
            options, levels, acquisition, shape[0], factors[0], mean_ratio(model["background"])
        )
    noises = [assumed.noise]
    if (ps := options.ps) is not None:
        physics = options.reflectivity, options.post_critical
        converted = Acquisition.checked(ps.wav, ps.theta, "ps", *physics, prefix="ps.")
        array = checked_gathers("ps.", ps.data, converted)
        if (len(array), array.shape[2:]) != (shape[0], shape[2:]):
            raise ValueError(
                f"ps.data has {len(array)} samples and traces {array.shape[2:]}, but data has "
                f"{shape[0]} and {shape[2:]}. Register PS to the grid of PP."
            )
        given = checked_factors("ps.weights", ps.weights, array.shape)
        estimated = assumed.noise is not None and ps.noise is None
        measured = measure_gathers("ps.data", array, given, converted, estimated, threads)
        noise, given = converted_noise(ps.noise, given, measured, converted, shape[0], assumed)
        waves, factors, noises = (
            [*waves, flatten_traces(array)],
            [*factors, given],
            [*noises, noise],
        )
        acquisition = acquisition.joined(converted)
    return Problem(
        forward=GatherModel(acquisition, shape[0]),
        data=tuple(waves),
        weighting=_weighting(factors, noises, assumed),
        noise=tuple(noises),
        **model,
        **_penalties(assumed, shape, options, grid, _cube(waves[0], factors[0], shape, options)),
    )


def operator_problem(
    operator: NonlinearOperator, data: ArrayLike, shape: tuple[int, ...], m0: Any, options: Options
) -> Problem:
    """Build the problem of `invert_operator`, for a model of ``shape``."""
    if isinstance(options.prior, FaciesPrior):
        raise TypeError("A FaciesPrior needs angles and wavelets. Use invert, or pass a Prior.")
    model, dimsd = checked_model(shape, m0, options), operator.dimsd
    array = flat_vector("data", data, dimsd).reshape(dimsd)
    check_samples("data", array)
    time_first = dimsd[0] == shape[0] or shape[0] not in dimsd
    if options.noise is not None and not (time_first and len(dimsd) > 1):
        raise ValueError(
            f"noise needs data of (nt0, ntheta, *spatdims), but Op gives dimsd {dimsd}. "
            "Stack along axis=1, or use noise_std= and weights=."
        )
    wave, factors = as_traces(array), checked_factors("weights", options.weights, dimsd)
    levels = measure(wave, factors, slice(0, wave.shape[2]), None, time_first)[0]
    assumed = assumptions(
        options, levels, None, len(wave), factors, mean_ratio(model["background"])
    )
    like_gathers = len(dimsd) > 2 and (dimsd[0], *dimsd[2:]) == (shape[0], *shape[2:])
    cube = _cube(wave, factors, shape, options) if like_gathers else None
    return Problem(
        forward=OperatorModel(operator, levels.power or 1.0),
        data=(wave,),
        weighting=replace(_weighting([factors], [assumed.noise], assumed), time_first=time_first),
        noise=(assumed.noise,),
        **model,
        **_penalties(assumed, shape, options, None, cube),
    )


def _weighting(factors: list[Any], noises: list[Noise | None], assumed: Assumptions) -> Weighting:
    level = assumed.prior.regularization.noise_std
    if level is None or assumed.noise is None:
        return Weighting(tuple(factors), level)
    gains = tuple(rounded(level / noise.std) for noise in noises if noise)
    whitening = Whitening.of([(noise.spectrum, noise.correlation) for noise in noises if noise])
    return Weighting(tuple(factors), level, edge_mutes=True, gains=gains, whitening=whitening)


def _cube(
    data: NDArray[Any], factors: Any, shape: tuple[int, ...], options: Options
) -> Array | None:
    """Return the weighted data as ``(*spatdims, n, nt0)``, if their slopes are needed."""
    if options.coupling is None:
        return None
    values, weights = Weighting((factors,)).take((data,), slice(0, data.shape[2]))
    return (values * weights).reshape(*shape[2:], *values.shape[1:])


def _penalties(
    assumed: Assumptions,
    shape: tuple[int, ...],
    options: Options,
    grid: tuple[int, ...] | None,
    cube: Array | None,
) -> dict[str, Any]:
    """Return the fields of a `Problem` that penalise its model."""
    prior = lone_prior = assumed.prior
    penalties = [
        checked_penalty(f"penalties[{i}]", p, shape) for i, p in enumerate(options.penalties)
    ]
    coherence = np.zeros(2)
    if lateral := options.coupling:
        if not shape[2:]:
            raise ValueError("lateral couples traces, but there is only one gather. Leave it out.")
        check_couplable(lateral, prior.regularization)
        # The user's own weights are used as they are.
        derived = lateral.length is not None and prior.regularization.noise_std is not None
        spectrum = assumed.noise.spectrum if assumed.noise else None

        def share(length: float) -> float:
            return prior_share(length, grid or shape[2:], spectrum) if derived else 1.0

        prior = shared_prior(prior, share(lateral.length or 0)) if derived else prior
        if lateral.kind == "dip":
            penalties.append(dip_penalty(lateral, prior, shape, cube, share))
        else:
            penalties.append(LateralPenalty(lateral, prior, shape[2:]))
            coherence = coherence if cube is None else flat_and_best(cube)
    return {
        "prior": prior,
        "lone_prior": lone_prior,
        "penalties": tuple(penalties),
        "coherence": tuple(coherence),
    }


def checked_model(shape: tuple[int, ...], m0: ArrayLike, options: Options) -> dict[str, Any]:
    """Return the fields of a `Problem` that describe a model of ``shape``."""
    bounds = Bounds.checked(options.bounds, options.parameterization, options.ratio_bounds, shape)
    background, start = _starting_model("m0", m0, shape), None
    bounds.check_inside("m0", background, shape[2:])
    if isinstance(options.prior, FaciesPrior):
        check_suits(options.prior, background)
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
            "Give both in the same unit, in the order vp, vs, rho, and exactly zero for a "
            "fluid's vs."
        )
    return model
