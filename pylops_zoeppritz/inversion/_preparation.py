"""From the user's arguments to a problem: the one way, for all traces or for some."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import maximum_filter1d

from .._support import Array, check_samples, flatten_traces, gain_array, model_array, thread_count
from ..operators import Acquisition, NonlinearOperator, flat_vector
from ._assumptions import Assumptions, Findings
from ._background_error import checked_covariance
from ._bounds import Bounds
from ._data import DataSet, as_traces, checked_factors, some_traces
from ._forward import GatherModel, OperatorModel
from ._options import Options
from ._problem import Problem
from .noise import Namer, by_index, measure, near_band
from .priors import (
    FaciesPrior,
    Lateral,
    LateralPenalty,
    check_couplable,
    check_suits,
    checked_horizons,
    checked_penalty,
    data_trust,
    dip_penalty,
    flat_and_best,
    layer_shifts,
    prior_share,
    shared_prior,
)

# The share of a wavelet's energy that may lie beyond its reach.
_TAIL = 1e-3

# In samples, for an operator, whose wavelets are unknown.
_USUAL_PERIOD = 12.0


@dataclass(frozen=True, eq=False)
class Inputs:
    """The checked arguments for some traces: all of them, a survey's chunk, or a well's."""

    data: DataSet
    acquisition: Acquisition
    options: Options
    model: dict[str, Any]  # The fields of a `Problem` that describe the model.

    @classmethod
    def checked(
        cls,
        data: ArrayLike,
        acquisition: Acquisition,
        m0: ArrayLike,
        options: Options,
        *,
        mutes: bool = False,
        whole: bool = True,
        window: NDArray[np.bool_] | None = None,
        credit: NDArray[Any] | None = None,
    ) -> "Inputs":
        """The paper's white noise takes zeros for data, unless they are known to be ``mutes``.

        Traces that are not the ``whole`` of a run may all have a weight of zero, and are given
        their ``credit``, since only the whole can tell which are wild.
        ``window``, ``(nt0, 1, *spatdims)``, marks the samples that may leave the background.
        """
        stacks = DataSet.checked("", data, options.weights, len(acquisition), whole)
        if options.gain is not None:
            gain, values = gain_array(options.gain, np.shape(data)), stacks.values
            precision = np.result_type(values, np.float32)
            corrected = np.divide(values.reshape(np.shape(data)), gain, dtype=precision)
            stacks = replace(stacks, values=corrected.reshape(values.shape))
        model = _checked_model((len(stacks.values), 3, *np.shape(data)[2:]), m0, options)
        model["window"] = None if window is None else flatten_traces(window)
        stacks = replace(stacks, mutes=mutes or not options.is_white, period=acquisition.period)
        if credit is not None:
            stacks = replace(stacks, credit=flatten_traces(credit))
        elif whole and options.is_robust:
            stacks = stacks.screened(model["window"])
        return cls(stacks, acquisition, options, model)

    @property
    def windowed(self) -> DataSet:
        """The tame data inside the window, from which all estimates are made."""
        return self.data.tame().within(self.model["window"])

    def findings(self, name: Namer | None = None, traces: Any = slice(None)) -> Findings:
        """Measure ``traces`` for the assumptions. ``name`` tells a message where a sample is."""
        name = name or by_index("data", self.model["shape"][2:])
        probed = self.acquisition if self.options.needs_spectra else None
        data = self.windowed.select(traces)
        levels = measure(data, probed, name, thread_count(self.options.threads))
        background = some_traces(self.model["background"], traces)
        ratio = np.mean(background[:, 1] / background[:, 0], dtype=float)
        return Findings(levels, np.array([ratio, 1]) * data.ntraces)

    def problem(
        self, assumed: Assumptions | None = None, grid: tuple[int, ...] | None = None
    ) -> Problem:
        """Build their problem. A survey's chunk gives the survey's assumptions and grid."""
        options, acquisition, shape = self.options, self.acquisition, self.model["shape"]
        assumed = assumed or Assumptions.of(options, [self.findings()], acquisition, shape[0])
        window = self.model["window"]
        data = [assumed.primary(self.data).within(_with_apron(window, acquisition))]
        if (ps := options.ps) is not None:
            physics = options.reflectivity, options.post_critical
            converted = Acquisition.checked(ps.wav, ps.theta, "ps", *physics, prefix="ps.")
            second = DataSet.checked("ps.", ps.data, ps.weights, len(converted))
            if (len(second.values), np.shape(ps.data)[2:]) != (shape[0], shape[2:]):
                raise ValueError(
                    f"ps.data has {len(second.values)} samples and traces {np.shape(ps.data)[2:]}, "
                    f"but data has {shape[0]} and {shape[2:]}. Register PS to the grid of PP."
                )
            second = replace(second, mutes=self.data.mutes, noise=ps.noise, period=converted.period)
            second = second.screened(window) if options.is_robust else second
            probed = None if options.is_white or ps.noise else converted
            name, threads = by_index("ps.data", shape[2:]), thread_count(options.threads)
            levels = measure(second.tame().within(window), probed, name, threads)
            second = assumed.converted(second, levels, converted, options.is_white)
            data.append(second.within(_with_apron(window, converted)))
            acquisition = acquisition.joined(converted)
        return Problem(
            forward=GatherModel(acquisition, shape[0]),
            data=tuple(data),
            level=assumed.level,
            **self.model,
            **_penalties(
                assumed,
                shape,
                options,
                grid,
                partial(_cube, data[0], shape),
                self.acquisition.period,
            ),
        )


def _with_apron(
    window: NDArray[np.bool_] | None, acquisition: Acquisition
) -> NDArray[np.bool_] | None:
    """Widen a window to all the data that its reflections reach through the wavelets."""
    if window is None:
        return None
    reach = 0
    for wavelet in acquisition.wavelets:
        energy = np.bincount(np.abs(np.arange(len(wavelet)) - len(wavelet) // 2), wavelet**2)
        reach = max(reach, int(np.searchsorted(energy.cumsum(), (1 - _TAIL) * energy.sum())))
    # The reflection at the window's top lies one sample above it.
    return np.asarray(maximum_filter1d(window, 2 * reach + 3, axis=0))


def operator_problem(
    operator: NonlinearOperator, data: ArrayLike, shape: tuple[int, ...], m0: Any, options: Options
) -> Problem:
    """Build the problem of `invert_operator`, for a model of ``shape``."""
    if isinstance(options.prior, FaciesPrior):
        raise TypeError("A FaciesPrior needs angles and wavelets. Use invert, or pass a Prior.")
    model, dimsd = _checked_model(shape, m0, options), operator.dimsd
    array = flat_vector("data", data, dimsd).reshape(dimsd)
    check_samples("data", array)
    time_first = dimsd[0] == shape[0] or shape[0] not in dimsd
    if options.noise is not None and not (time_first and len(dimsd) > 1):
        raise ValueError(
            f"noise needs data of (nt0, ntheta, *spatdims), but Op gives dimsd {dimsd}. "
            "Stack along axis=1, or use noise_std= and weights=."
        )
    factors = checked_factors("weights", options.weights, dimsd)
    stacks = DataSet(as_traces(array), factors, options.noise is not None, time_first)
    levels = measure(stacks, None, by_index("data", dimsd[2:]), 1)
    assumed = Assumptions.of(options, [Findings(levels, np.ones(2))], None, dimsd[0])
    like_gathers = len(dimsd) > 2 and (dimsd[0], *dimsd[2:]) == (shape[0], *shape[2:])
    return Problem(
        forward=OperatorModel(operator, levels.power or 1.0),
        data=(assumed.primary(stacks),),
        level=assumed.level,
        **model,
        **_penalties(
            assumed, shape, options, None, lambda: _cube(stacks, shape) if like_gathers else None
        ),
    )


def _cube(data: DataSet, shape: tuple[int, ...]) -> Array:
    """Return the tame, weighted data as ``(*spatdims, n, nt0)``, in which to find slopes."""
    values, weights = data.tame().take(slice(0, data.ntraces))
    return (values * weights).reshape(*shape[2:], *values.shape[1:])


def _penalties(
    assumed: Assumptions,
    shape: tuple[int, ...],
    options: Options,
    grid: tuple[int, ...] | None,
    gathers: Callable[[], Array | None],
    period: float | None = None,
) -> dict[str, Any]:
    """Return the fields of a `Problem` that penalise its model."""
    prior = lone_prior = assumed.prior
    penalties = [
        checked_penalty(f"penalties[{i}]", p, shape) for i, p in enumerate(options.penalties)
    ]
    coherence, trust, shifts, length = np.zeros(2), None, None, 0.0
    if lateral := assumed.coupling(options):
        if not shape[2:]:
            raise ValueError("lateral couples traces, but there is only one gather. Leave it out.")
        check_couplable(lateral, prior.regularization)
        # The user's own weights are used as they are.
        derived = lateral.length is not None and prior.regularization.noise_std is not None
        spectrum, cube = near_band(assumed.noise) if assumed.noise else None, gathers()

        def share(length: float) -> float:
            return prior_share(length, grid or shape[2:], spectrum) if derived else 1.0

        prior = shared_prior(prior, share(lateral.length or 0)) if derived else prior
        # Weights state no length.
        length = lateral.length or Lateral(lateral.kind).length or 0.0
        if lateral.kind != "dip" and cube is not None:
            coherence = flat_and_best(cube, period, length)
        if lateral.kind == "dip" or lateral._guarded:
            held = (period or _USUAL_PERIOD) if derived and lateral._open else None
            along_dip = dip_penalty(lateral, prior, shape, cube, period, share, held)
            penalties.append(along_dip)
            strengths, shifts = along_dip.strengths, layer_shifts(along_dip.links(), shape[2:])
        else:
            strengths = np.ones(math.prod(shape[2:]))
            penalties.append(LateralPenalty(lateral, prior, shape[2:]))
        # Traces with no link, such as a grid's empty cells, do not count.
        linked = strengths.sum() / max(np.count_nonzero(strengths), 1)
        length = float(length * linked)
        if derived and lateral.kind != "tv":
            trust = data_trust(lateral.length or 0, strengths, grid or shape[2:], spectrum)
    return {
        "trust": trust,
        "coupled_length": length,
        "shifts": shifts,
        "prior": prior,
        "lone_prior": lone_prior,
        "penalties": tuple(penalties),
        "coherence": tuple(coherence),
    }


def _checked_model(shape: tuple[int, ...], m0: ArrayLike, options: Options) -> dict[str, Any]:
    """Return the fields of a `Problem` that describe a model of ``shape``."""
    bounds = Bounds.checked(options.bounds, options.parameterization, options.ratio_bounds, shape)
    background, start = _starting_model("m0", m0, shape), None
    bounds.check_inside("m0", background, shape[2:])
    horizons = options.horizons
    if isinstance(options.prior, FaciesPrior):
        horizons = None if horizons is None else checked_horizons(horizons, shape[2:], shape[0])
        check_suits(options.prior, background, horizons)
    elif horizons is not None:
        raise ValueError("horizons has no effect without a FaciesPrior. Leave it out.")
    if options.start is not None:
        start = _starting_model("start", options.start, shape)
        bounds.check_start(start, background, shape[2:])
    return {
        "shape": shape,
        "background": background,
        "m0_covariance": checked_covariance(options.m0_covariance, shape),
        "horizons": horizons,
        "start": start,
        "bounds": bounds,
    }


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
