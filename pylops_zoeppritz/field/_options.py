"""What the options of a call to a field mean, and what the field adds to them."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..inversion import Noise
from ..io import Stacks, location_keys
from ..operators import angle_ranges
from ..survey import gain_at_traces


def stated(options: dict[str, Any], *names: str) -> bool:
    """Say whether a call gives any of some options."""
    return any(options.get(name) is not None for name in names)


def prior_of_call(options: dict[str, Any], own: Any) -> Any:
    """Return the prior that a call will use: its own, the field's, or none."""
    return options.get("prior") if stated(options, "prior", "regularization") else own


def assumed(noise: Noise, prior: Any, options: dict[str, Any], weight: float) -> dict[str, Any]:
    """Add the wells' noise and prior to options that give none. ``weight`` is the usual one."""
    added = dict[str, Any]()
    if not stated(options, "noise", "snr", "noise_std", "regularization"):
        # Ties see the data as they are, but invert takes the noise of the weighted data.
        added["noise"] = copy.copy(noise)
        added["noise"].std = noise.std * weight
    if not stated(options, "prior", "regularization"):
        added["prior"] = prior
    return options | added


def physics(options: dict[str, Any]) -> dict[str, str]:
    """Recorded data have the phase rotation, which only the exact coefficient can give."""
    exact = options.get("reflectivity", "zoeppritz") == "zoeppritz"
    return {"post_critical": "phase" if exact else "real"}


def wants_honouring(options: dict[str, Any]) -> bool:
    """Take ``honour_wells`` out of a call's options."""
    honour = options.pop("honour_wells", None)
    if honour is None:  # A call that states its whole objective gets that objective's answer.
        has_both = stated(options, "prior") and stated(options, "noise", "snr", "noise_std")
        return not (has_both or stated(options, "regularization"))
    if not isinstance(honour, bool | np.bool_):
        raise TypeError(f"honour_wells is {honour!r}. Pass True or False.")
    return bool(honour)


def picks_of(end: Any, horizons: Any, argument: str) -> Any:
    """Return the picks of an interval's end that names a horizon, and any other end as it is."""
    if not isinstance(end, str):
        return end
    known = list(horizons) if isinstance(horizons, Mapping) else []
    if end not in known:
        raise ValueError(f"{argument} has {end!r}. Give picks, a time, or a horizon of {known}.")
    return horizons[end]


def in_file_order(stacks: Stacks, options: dict[str, Any]) -> dict[str, Any]:
    """Sort the options that have an axis of traces by line number, as files are."""
    if (np.diff(angle_ranges("stacks.theta", stacks.theta).sum(axis=1)) < 0).any():
        raise ValueError("stacks.theta does not ascend, as that of files does. Sort the stacks.")
    order = np.argsort(location_keys(stacks.inline, stacks.crossline))
    if (np.diff(order) > 0).all():
        return options

    def moved(value: Any) -> Any:
        shape = np.shape(value) if isinstance(value, np.ndarray | list | tuple) else ()
        return np.asarray(value)[..., order] if shape[2:][-1:] == order.shape else value

    given = options | {n: moved(options[n]) for n in ("m0", "weights") if n in options}
    if np.ndim(options.get("m0_covariance", 0)) > 3:
        given["m0_covariance"] = moved(options["m0_covariance"])
    if np.iterable(options.get("bounds")):
        given["bounds"] = tuple(map(moved, options["bounds"]))
    if options["gain"] is not None:
        given["gain"] = gain_at_traces(options["gain"], stacks)[..., order]
    return given
