"""Learning from the wells all that the inversion of a field needs."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, dominant_period, progress, real_array
from ..io import Deviation, SeismicFiles, Stacks, as_picks, with_xy_unit
from ..survey import gain_at_traces, live_traces, trace_at
from ..wells import (
    NamedWells,
    along_well,
    half_wavelet,
    naming_well,
    statistical_wavelets,
    time_axis,
    warn_if_missed,
    within_samples,
)
from ._contacts import checked_filling
from ._evidence import STEPS, Evidence, FieldWell, field_logs, kept_logs
from ._field import Field
from ._gain import checked_stacks, estimate_gain, sampled_traces

# Between these multiples of the data's dominant frequency, a wavelet fades. Finely sampled data
# hold only noise beyond them, which would put a spike on it.
_BAND_END = (4.0, 6.0)


def calibrate(
    stacks: Stacks | SeismicFiles,
    wells: Mapping[str, tuple[int, int, Any]],
    *,
    horizons: Any = None,
    gain: bool | ArrayLike = True,
    paths: Mapping[str, Deviation] | None = None,
    xy_unit: str | None = None,
    names: Sequence[str] | None = None,
    labels: Mapping[str, ArrayLike] | None = None,
    fluids: Sequence[str] | None = None,
    depths: Mapping[str, tuple[ArrayLike, float]] | None = None,
    tie: Mapping[str, Any] | None = None,
    background: Mapping[str, Any] | None = None,
    show: bool = False,
) -> Field:
    """Learn the wavelets, the noise, the background and the prior of a field from its wells.

    Parameters
    ----------
    stacks : Stacks or SeismicFiles
        From `read_stacks` or `open_stacks`. Of files, only a few traces are held at a time.
    wells : dict
        ``{name: (inline, crossline, logs)}``. The logs come from `logs_to_time`, or are
        ``(nt0, 3)``: vp, vs and rho on the seismic samples, with NaN in gaps. A missing vs is
        predicted from the other wells for the tie, and is no evidence in the background or prior.
    horizons : list or dict of array_like, optional
        Picks, as from `read_horizon`, or the surfaces that it takes. Wells are spread along them.
    gain : bool or array_like
        The lateral gain to divide the data by, before the ties. By default that of
        `estimate_gain`; False for none; ``(ntheta, ntraces)`` or ``(ntraces,)``; or a map, as
        rows of inline, crossline and gain.
    paths : dict, optional
        The `Deviation` of each deviated well, whose line numbers are then those of its head,
        which may lie outside the stacks.
    xy_unit : str, optional
        The unit of the traces' coordinates. By default that of ``stacks``, or else m. It serves
        ``paths`` and the background, and goes with the results to `thickness`.
    names : list of str, optional
        The facies. With them, the prior is a `FaciesPrior`.
    labels : dict, optional
        For each well whose logs carry none from `logs_to_time`, ``(nt0,)``: the facies' numbers,
        from 0, and -1 where unknown.
    fluids : list of str, optional
        The facies that are one rock under different fluids, the lightest first. They then lie in
        that order, with level contacts: see :doc:`/oil`. Any that no well met is added
        afterwards, by `FaciesPrior.with_fluid`.
    depths : dict, optional
        With ``fluids``: ``{horizon: (map, error)}``. Each map, as rows of inline, crossline and
        depth in m, takes the place of the wells' estimate. The error is its deviation in m.
    tie : dict, optional
        Options of `tie_wells`, such as ``{"wav": wav, "max_shift": 0.01}``.
    background : dict, optional
        Options of `Background`, such as ``{"velocity": cube, "smoothing": 0.03}``.
    show : bool
        Show progress bars, with the time left.

    Returns
    -------
    Field
        Print it for a row on each well.

    Examples
    --------
    >>> earth, time = pz.datasets.layered_earth(300, 30), 1 + np.arange(300) * 0.002
    >>> wav, theta = pylops.utils.wavelets.ricker(time[:31] - 1, 30)[0], np.array([8, 22, 37])
    >>> data, lines = pz.PrestackModelling(wav, theta, 300, 30) @ earth, np.arange(30)
    >>> stacks = pz.Stacks(data, theta, time, 0.002, 0 * lines, lines, 25.0 * lines, 0.0 * lines)
    >>> field = pz.calibrate(stacks, {"A": (0, 4, earth[..., 4]), "B": (0, 25, earth[..., 25])})
    >>> field.invert().model.shape
    (300, 3, 30)
    """
    stacks = with_xy_unit(checked_stacks(stacks), xy_unit)
    time, named = time_axis(stacks.time), NamedWells.checked(wells, argument="wells")
    if not isinstance(wells, Mapping) or named.positions is None:
        raise TypeError("wells must be {name: (inline, crossline, logs)}, for one well or more.")
    names = _checked_names(names)
    routes, facies = _by_well("paths", paths, named), _by_well("labels", labels, named)
    carried = [name for name, log in named.logs.items() if getattr(log, "labels", None) is not None]
    lacks_names = names is None and bool(facies)
    lacks_labels = names is not None and not facies and not carried
    if lacks_names or lacks_labels:
        raise ValueError("Facies need both names, and the labels of a well or more. Pass both.")
    if taken := {"horizon", "positions", "survey"} & set(background or {}):
        raise TypeError(
            f"background takes no {min(taken)!r}: calibrate has it from its own arguments."
        )
    horizons = as_picks(horizons, stacks)
    if horizons is not None:
        warn_if_missed(horizons, time, stacks)
    found, factors = {}, _gain(gain, stacks, horizons, show)
    for (name, log), place in zip(kept_logs(named, time).items(), named.positions, strict=True):
        with naming_well(name):
            gather, lines = _on_path(stacks, factors, place, log, routes.get(name))
            codes = _checked_labels(facies[name], len(time), names) if name in facies else None
            if codes is None and names is not None and name in carried:
                _checked_labels(log.labels, len(log.time), names)
        found[name] = FieldWell(gather, _with_tvd(log, routes.get(name)), lines, codes)
    _check_met(names or [], found, time)
    tying = {"post_critical": "phase", "start": _data_wavelets(stacks, factors)} | dict(tie or {})
    spreading = {"horizon": horizons, "survey": stacks} | dict(background or {})
    evidence = Evidence(found, stacks.theta, time, tying, spreading, list(names or ()))
    if filling := checked_filling(fluids, depths, evidence):
        evidence = replace(evidence, fluids=filling.fluids)
    with progress(None, "Ties", STEPS * len(found), "step", show) as bar:
        learnt = evidence.learn(advance=bar.update)
    field = Field(
        stacks=stacks,
        xy_unit=stacks.xy_unit,
        gain=factors,
        ties=learnt.ties,
        wav=learnt.wav,
        background=learnt.background,
        noise=learnt.noise,
        prior=learnt.prior,
        _evidence=evidence,
        _filling=filling,
    )
    if filling:
        field._levels().check()
    return field


def _with_tvd(logs: Any, path: Deviation | None) -> Any:
    """Correct the vertical depths of logs that were put in time without their well's path."""
    if path is None or getattr(logs, "depth", None) is None:
        return logs
    upright = logs.depth if logs.tvd is None else logs.tvd
    tvd = upright + path.tvd(logs.depth) - logs.depth
    corrects = np.ptp(upright - logs.depth) < 1e-6 and (np.diff(tvd) > 0).all()
    return replace(logs, tvd=tvd) if corrects else logs


def _checked_names(names: Any) -> list[str] | None:
    """Return the facies' names as a list of text, from an array or any other sequence."""
    if names is None:
        return None
    if not np.iterable(names) or isinstance(names, Set) or getattr(names, "ndim", 1) != 1:
        raise TypeError(f"names is {names!r}. Give a list, in the order of the labels' numbers.")
    return list(map(str, names))


def _by_well(name: str, given: Any, wells: NamedWells) -> dict[str, Any]:
    """Return an optional dict with text for keys, and refuse a key that names no well."""
    if not isinstance(given, Mapping | None):
        raise TypeError(f"{name} is a {type(given).__name__}. Pass a dict, by the wells' names.")
    found = {str(key): value for key, value in (given or {}).items()}
    if unknown := [key for key in found if key not in wells.logs]:
        raise ValueError(
            f"{name} has {unknown[0]!r}, which is none of the wells: {', '.join(wells.names)}."
        )
    return found


def _gain(gain: Any, stacks: Any, horizons: Any, show: bool) -> Array:
    """Return ``(ntheta, ntraces)``, from any form of the argument."""
    if gain is None or isinstance(gain, bool | np.bool_):
        if gain:
            return estimate_gain(stacks, horizons=horizons, show=show)
        gain = 1.0
    factors = gain_at_traces(gain, stacks)
    if len(factors) > 1:
        raise ValueError(
            "gain varies with time, and a field has one for each stack and trace. Give "
            f"{factors.shape[1:]}, or divide the stacks by it and pass gain=False."
        )
    return factors[0].astype(float)


def _on_path(stacks: Any, gain: Array, head: Array, logs: Any, path: Any) -> tuple[Array, Array]:
    """Return the corrected gather that a well meets, and its line numbers at each sample."""
    nt0 = len(stacks.time)
    if path is None:
        traces = np.full(nt0, trace_at("stacks", stacks, head))
    else:
        # A volume of the traces' numbers, which count from one since zero is a dead trace.
        numbers = np.broadcast_to(np.arange(len(stacks.inline)) + 1.0, (nt0, len(stacks.inline)))
        given = {"xy_unit": stacks.xy_unit or "m", "head_lines": head, "survey": stacks}
        traces = along_well(numbers, logs, path, **given).astype(int) - 1
    distinct, which = np.unique(traces, return_inverse=True)
    gather = live_traces(stacks, distinct)[np.arange(nt0), :, which]
    lines = np.column_stack([stacks.inline[traces], stacks.crossline[traces]])
    return gather / gain[:, traces].T, lines


def _checked_labels(labels: Any, nt0: int, names: Any) -> Array:
    codes = np.nan_to_num(real_array("labels", labels).astype(float), nan=-1)
    if codes.shape != (nt0,) or (codes % 1).any() or codes.max() >= len(names):
        raise ValueError(
            f"labels has shape {codes.shape} and reaches {codes.max():g}. Give {nt0} integers: "
            f"from 0 to {len(names) - 1} for {', '.join(names)}, and -1 where unknown."
        )
    return codes


def _check_met(names: list[str], wells: dict[str, FieldWell], time: Array) -> None:
    """Refuse a facies that no well met, or none with a shear log."""
    labels = np.array([well.facies(time) for well in wells.values()])
    logs = field_logs(wells, time)
    sheared = labels[~np.isnan([log[:, 1] for log in logs.values()])]
    for fine in (well.fine_logs for well in wells.values() if well.fine_logs is not None):
        within = within_samples(fine.time, time)
        labels = np.append(labels, fine.labels[within])
        sheared = np.append(sheared, fine.labels[within & (fine.logs > 0).all(axis=1)])
    for k, name in enumerate(names):
        if k not in sheared:
            where = (
                ", where it has a shear log. Label it -1, and leave" if k in labels else ". Leave"
            )
            raise ValueError(
                f"names has {name!r}, but no well's labels hold its number, {k}{where} it out. If "
                "it is a sand with another fluid, then add it: field.prior = "
                f"field.prior.with_fluid(sand, porosity=..., name={name!r})."
            )


def _data_wavelets(stacks: Any, gain: Array) -> Array:
    """Return the statistical wavelets of traces from all over the survey."""
    traces = sampled_traces(stacks)
    sample = live_traces(stacks, traces) / gain[:, traces]
    period = dominant_period(sample.T)
    nwav = 2 * min(half_wavelet(period, stacks.time), len(stacks.time) // 2 - 1) + 1
    kept = np.interp(period * np.fft.rfftfreq(nwav), _BAND_END, (1, 0))[:, None]
    spectra = np.fft.rfft(statistical_wavelets(sample, nwav), axis=0)
    wavelets = np.fft.irfft(kept * spectra, nwav, axis=0)
    return np.asarray(wavelets / wavelets[nwav // 2])
