"""The blind test: each well is inverted with what the other wells alone can tell."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array
from ..wells import NamedWells, WellReport, logs_on, time_axis
from ._evidence import Evidence, FieldWell


def blind_test(
    gathers: Any,
    theta: ArrayLike,
    time: ArrayLike,
    logs: Any,
    *,
    positions: Any = None,
    tie: Mapping[str, Any] | None = None,
    background: Mapping[str, Any] | None = None,
    **options: Any,
) -> WellReport:
    """Leave each well out of the wavelets, the noise, the background and the prior in turn.

    A well that built the start flatters the result. This test tells what to expect at the next
    well. The logs that are left out are only moved in time to meet their gather, and then scored.
    For a field from `calibrate`, call `Field.blind_test`.

    Parameters
    ----------
    gathers : list or dict of array_like
        The ``(nt0, ntheta)`` gather at each well.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like
        ``(nt0,)``, in s.
    logs : list or dict
        Of two wells or more, as for `check_wells`.
    positions : list or dict, optional
        ``(inline, crossline)`` of each well, unless ``logs`` holds them.
    tie : dict, optional
        Options of `tie_wells`, such as ``{"max_shift": 0.01}``.
    background : dict, optional
        Options of `Background`, such as ``{"horizon": picks}``.
    **options
        Those of `invert`. Unless they give a noise or a prior, those of the other wells serve.
        ``post_critical`` applies to the ties too, and they leave out samples of zero weight.

    Returns
    -------
    WellReport
        Its start is the background from the other wells.

    Examples
    --------
    >>> logs = [pz.datasets.layered_earth(300, 3)[:, :, k] for k in range(3)]
    >>> time, theta = np.arange(300) * 0.002, [8, 22, 37]
    >>> wav = pylops.utils.wavelets.ricker(time[:31], 30)[0]
    >>> gathers = [pz.PrestackModelling(wav, theta, nt0=300) @ well for well in logs]
    >>> places = [(1, 0), (1, 50), (1, 100)]
    >>> report = pz.blind_test(gathers, theta, time, logs, positions=places, tie={"wav": wav})
    >>> report.error[:, 0] < report.start_error[:, 0]
    array([ True,  True,  True])
    """
    wells, axis = NamedWells.checked(logs, positions), time_axis(time)
    if len(wells.names) < 2:
        raise ValueError("logs holds one well, and a blind test needs two. Use check_wells.")
    if wells.positions is None:
        raise ValueError("The wells have no places. Pass positions=, an (inline, crossline) each.")
    data = _gathers(gathers, wells, len(axis))
    found = {
        name: FieldWell(gather, log, np.tile(place, (len(axis), 1)))
        for (name, log), gather, place in zip(
            kept_logs(wells, axis).items(), data, wells.positions, strict=True
        )
    }
    tying = {"post_critical": options.get("post_critical", "real"), **(tie or {})}
    return Evidence(found, theta, axis, tying, dict(background or {})).blind_test(options)


def kept_logs(wells: NamedWells, time: Array) -> dict[str, Any]:
    """Put logs on ``time``, but for `TimeLogs`, which move by part of a sample without blurring."""
    sampled = logs_on(wells, time, time)
    return {
        name: log if hasattr(log, "sampled") else sampled[name] for name, log in wells.logs.items()
    }


def _gathers(gathers: Any, wells: NamedWells, nt0: int) -> list[Any]:
    """Return the gathers in the order of the wells, checked to share one shape."""
    ordered = wells.one_each("gathers", gathers)
    for name, gather in zip(wells.names, ordered, strict=True):
        if np.ndim(gather) != 2 or np.shape(gather) != (nt0, np.shape(ordered[0])[1]):
            raise ValueError(
                f"gathers[{name}] has shape {np.shape(gather)}. Give ({nt0}, ntheta), on time, "
                "with the same stacks at every well."
            )
    return [np.asarray(gather) for gather in ordered]
