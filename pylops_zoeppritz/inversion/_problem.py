"""A checked inverse problem, and the batches of it that the kernels solve."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._kernels import Batch, Prior
from .._support import (
    Array,
    element,
    flatten_traces,
    in_threads,
    model_array,
    positive_number,
    split,
    take_traces,
)
from ..operators import Acquisition
from ._bounds import Bounds
from ._noise import NO_LEVELS, Levels, check_scale, measure
from ._observations import ConvertedWaves, Gathers
from ._regularization import Regularization, build_prior
from ._units import model_units, rounded, rounded_amplitudes, wavelet_peaks

_BATCH_SAMPLES = 100_000


def batches(shape: tuple[int, ...]) -> list[slice]:
    """Split ``(nt0, n, ntraces)`` without regard to the threads, so that sums never vary."""
    most = max(_BATCH_SAMPLES // (shape[0] * max(shape[1], 6)), 1)
    return split(shape[2], min(most, -(-shape[2] // 16)))


def starting_model(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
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


def survey_levels(gathers: Gathers, with_noise: bool, threads: int) -> Levels:
    """Measure the data in one pass, and check their scale against the wavelets'."""
    probe = gathers.noise_probe() if with_noise else None

    def work(traces: slice) -> tuple[Levels, Array]:
        return measure(*gathers.take(traces), probe)

    parts = list(in_threads(work, batches(gathers.data.shape), threads))
    peaks = np.concatenate([part[1] for part in parts])
    places = []
    for j, trace in enumerate(peaks.argmax(axis=0)):
        sample = np.argmax(np.abs(gathers.data[:, j, trace].astype(float)) == peaks[trace, j])
        index = (sample, j, *np.unravel_index(trace, gathers.spatdims))
        places.append(element(gathers.name, tuple(np.array(index).tolist())))
    check_scale(gathers.name, peaks.max(axis=0), places, gathers.acquisition)
    return sum((part[0] for part in parts), NO_LEVELS)


def converted_gathers(
    ps: ConvertedWaves | None, primary: Gathers, levels: Levels, threads: int
) -> tuple[Gathers, ...]:
    """Return the checked PS data, if any, with their weights."""
    if ps is None:
        return ()
    if not isinstance(ps, ConvertedWaves):
        raise TypeError(f"ps is a {type(ps).__name__}. Pass ConvertedWaves(data, theta, wav).")
    physics = primary.acquisition.reflectivity, primary.acquisition.post_critical
    acquisition = Acquisition.checked(ps.wav, ps.theta, "ps", *physics, prefix="ps.")
    gathers = Gathers.checked("ps.", ps.data, ps.weights, acquisition)
    if (len(gathers.data), gathers.spatdims) != (len(primary.data), primary.spatdims):
        raise ValueError(
            f"ps.data has {len(gathers.data)} samples and traces {gathers.spatdims}, but data has "
            f"{len(primary.data)} and {primary.spatdims}. Register PS to the grid of PP."
        )
    power = survey_levels(gathers, False, threads).power
    if ps.weights is None and power and levels.power:
        gathers = gathers.with_weight(np.sqrt(levels.power / power))
    return (gathers,)


def check_prior_options(snr: Any, noise_std: Any, regularization: Any) -> bool:
    """Check the three ways to set the weights, and tell whether none was taken."""
    options = {"snr": snr, "noise_std": noise_std, "regularization": regularization}
    given = [name for name, value in options.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} each set the weights. Pass only one of them.")
    if given == ["regularization"] and not isinstance(regularization, Regularization):
        raise TypeError(
            f"regularization is a {type(regularization).__name__}. Pass a Regularization, "
            "such as Regularization(tikhonov=(1, 1, 1)), or use snr=."
        )
    if given and regularization is None:
        positive_number(given[0], options[given[0]])
    return not given


def choose_prior(
    levels: Levels,
    snr: float | None,
    noise_std: float | None,
    regularization: Regularization | None,
) -> tuple[Regularization, float | None]:
    if regularization is not None:
        return regularization, regularization.noise_std
    if noise_std is None:
        noise_std = levels.noise_std(snr)
    return Regularization.generic(noise_std), float(noise_std)


class Part(NamedTuple):
    """Some traces of a problem, trace first and in standard units."""

    batch: Batch
    prior: Prior
    start: Array
    unit: Array  # Takes a model back to the user's units.
    energy: Array  # Half the squared, weighted data: zero for a dead trace.

    def select(self, which: Any) -> "Part":
        """Return the traces that an index array or mask selects."""
        batch, prior = (
            Batch(*(a[which] for a in self.batch)),
            Prior(*(a[which] for a in self.prior)),
        )
        return Part(batch, prior, self.start[which], self.unit[which], self.energy[which])


@dataclass(frozen=True, eq=False)
class Unknown:
    """What is known of the model beforehand. Arrays are ``(nt0, 3, ntraces or 1)``."""

    shape: tuple[int, ...]
    background: NDArray[Any]
    start: NDArray[Any] | None
    bounds: Bounds

    @classmethod
    def checked(
        cls, shape: tuple[int, ...], m0: ArrayLike, start: ArrayLike | None, bounds: Bounds
    ) -> "Unknown":
        background = starting_model("m0", m0, shape)
        bounds.check_inside("m0", background, shape[2:])
        if start is None:
            return cls(shape, background, None, bounds)
        first_guess = starting_model("start", start, shape)
        bounds.check_start(first_guess, background, shape[2:])
        return cls(shape, background, first_guess, bounds)

    def part(
        self,
        traces: slice,
        regularization: Regularization,
        cost_unit: float,
        data: Array,
        weights: Array,
        shared_units: bool = False,
    ) -> Part:
        """Join the model's side of some traces to their data, which are in standard units."""
        background = take_traces(self.background, traces)
        unit = model_units(background)
        if shared_units:
            unit[:] = unit.max(axis=0)
        start = background = rounded(background / unit)
        if self.start is not None:
            start = rounded(take_traces(self.start, traces) / unit)
        batch = Batch(data, weights, self.bounds.box(background, traces, unit))
        prior = build_prior(regularization, background, unit, cost_unit)
        return Part(batch, prior, start, unit, 0.5 * np.sum((weights * data) ** 2, axis=(1, 2)))

    def whole_background(self) -> Array:
        """Return a read-only copy, shaped like the model."""
        flat = (*self.shape[:2], math.prod(self.shape[2:]))
        return np.broadcast_to(self.background.astype(np.float64), flat).reshape(self.shape)

    def restore(self, model: Array, part: Part, traces: slice) -> Array:
        """Return trace-first models in the user's units."""
        return self.bounds.clip(model * part.unit, traces)


@dataclass(frozen=True, eq=False)
class Problem:
    gathers: tuple[Gathers, ...]  # PP, then PS if any.
    unknown: Unknown
    regularization: Regularization

    @cached_property
    def acquisition(self) -> Acquisition:
        primary, *converted = (gathers.acquisition for gathers in self.gathers)
        return primary.joined(*converted) if converted else primary

    @cached_property
    def _peaks(self) -> Array:
        return wavelet_peaks(self.acquisition)[:, None]

    @property
    def cost_unit(self) -> float:
        return float(self._peaks.max() ** 2)

    @property
    def shape(self) -> tuple[int, int, int]:
        nt0, _, ntraces = self.gathers[0].data.shape
        return nt0, len(self.acquisition), ntraces

    def take(self, traces: slice, shared_units: bool = False) -> Part:
        taken = [gathers.take(traces) for gathers in self.gathers]
        data, weights = (np.concatenate(arrays, axis=1) for arrays in zip(*taken, strict=True))
        data = rounded_amplitudes(data, self._peaks)
        weights = rounded(weights * (self._peaks / self._peaks.max()))
        return self.unknown.part(
            traces, self.regularization, self.cost_unit, data, weights, shared_units
        )
