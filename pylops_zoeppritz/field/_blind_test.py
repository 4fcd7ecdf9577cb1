"""The blind test: each well is inverted with what the other wells alone can tell."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import weight_array
from ..inversion import Noise, Prior, invert, usual_weight
from ..wells import (
    Background,
    Tie,
    WellReport,
    for_each_well,
    in_order,
    line_numbers,
    logs_on,
    named_ties,
    placed_wells,
    site_in,
    time_axis,
    well_report,
)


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
    wells, positions = placed_wells(logs, positions)
    axis, names = time_axis(time), list(wells)
    if len(names) < 2:
        raise ValueError("logs holds one well, and a blind test needs two. Use check_wells.")
    if positions is None:
        raise ValueError("The wells have no places. Pass positions=, an (inline, crossline) each.")
    sampled = logs_on(wells, axis, axis)
    # TimeLogs stay as they are, since they can be moved by part of a sample without blurring.
    given = [wells[n] if hasattr(wells[n], "sampled") else sampled[n] for n in names]
    places, data = line_numbers(positions, names), _gathers(gathers, names, len(axis))
    tying = {"post_critical": options.get("post_critical", "real"), **(tie or {})}
    windows = for_each_well("window", tying.pop("window", None), names)
    moving: dict[str, Any] = {
        key: tying[key] for key in ("max_shift", "post_critical") if key in tying
    }
    weights, wanted = options.get("weights"), np.ones(np.shape(data[0]), bool)
    if weights is not None:
        weights = weight_array("weights", weights, wanted.shape)
        wanted &= weights > 0
    scored, sites = {}, []
    for k, name in enumerate(names):
        rest = [j for j in range(len(names)) if j != k]
        others = [names[j] for j in rest]
        their_data, their_logs, spans = ([a[j] for j in rest] for a in (data, given, windows))
        ties = named_ties(
            others, their_data, theta, axis, their_logs, wanted, window=spans, **tying
        )
        trend = Background(axis, [t.logs for t in ties], positions=places[rest], **background or {})
        learnt = _learnt(ties, trend.at(*places[rest].T), usual_weight(weights), options)
        wav = ties[0].wav
        fixed: dict[str, Any] = {
            "wav": wav,
            "window": [windows[k]],
            "max_phase": 0,
            "polarity": 1,
            **moving,
        }
        # Only the shift is sought, so a stack may be dead here.
        own = named_ties([name], [data[k]], theta, axis, [given[k]], wanted, False, **fixed)
        scored[name] = own[0].logs
        sites.append(site_in(invert(data[k], theta, wav, trend.at(*places[k]), **options | learnt)))
    return well_report(scored, sites, axis)


def _gathers(gathers: Any, names: list[str], nt0: int) -> list[Any]:
    ordered = in_order("gathers", gathers, names)
    if not isinstance(ordered, list | tuple) or len(ordered) != len(names):
        raise ValueError(
            f"gathers must be a list or dict, with one for each of {len(names)} wells."
        )
    for name, gather in zip(names, ordered, strict=True):
        if np.ndim(gather) != 2 or np.shape(gather) != (nt0, np.shape(ordered[0])[1]):
            raise ValueError(
                f"gathers[{name}] has shape {np.shape(gather)}. Give ({nt0}, ntheta), on time, "
                "with the same stacks at every well."
            )
    return list(ordered)


def _learnt(
    ties: list[Tie], trends: ArrayLike, weight: float, options: dict[str, Any]
) -> dict[str, Any]:
    """Return the noise and the prior of the tied wells, unless the options give their own."""
    chosen, learnt = {key for key, value in options.items() if value is not None}, dict[str, Any]()
    if not chosen & {"noise", "snr", "noise_std", "regularization"}:
        noise = Noise.from_ties(ties)
        # Ties see the data as they are, but invert takes the noise of the weighted data.
        learnt["noise"] = Noise(noise.std * weight, noise.spectrum, noise.correlation)
    if not chosen & {"prior", "regularization"}:
        learnt["prior"] = Prior.from_well(np.stack([t.logs for t in ties], axis=2), trends)
    return learnt
