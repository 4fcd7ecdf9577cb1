"""Tying wells: the shift, phase, polarity and scale that make wavelets true."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._named import NamedWells
from ._tie import Tie
from ._tied_wells import TiedWells


def tie_well(
    data: ArrayLike,
    theta: ArrayLike,
    time: ArrayLike,
    logs: Any,
    *,
    wav: Any = None,
    wavelet: str | None = None,
    window: tuple[float, float] | None = None,
    max_shift: float = 0.025,
    max_phase: float = 60.0,
    polarity: int | None = None,
    phase_per_stack: bool = False,
    post_critical: str = "real",
) -> Tie:
    """Find the shift, phase and polarity of a gather, and each stack's scale and noise.

    One shift, phase and polarity serve all stacks, and maximise their mean
    correlation with the exact synthetic. A poor or ambiguous tie gives a warning.
    Muted samples are left out, as in `invert`.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta)``: the gather at the well.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like
        ``(nt0,)``, in s.
    logs : TimeLogs or array_like
        From `logs_to_time`, or ``(nt0, 3)`` with NaN in gaps.
    wav : array_like or list, optional
        Zero-phase wavelets. By default, `statistical_wavelets` of this gather.
    wavelet : {"statistical", "least_squares"}, optional
        Whether the wavelets are only rotated and scaled, or then also reshaped to fit the logs,
        in spectrum and phase. By default a given ``wav`` keeps its shape, and the gather's own
        wavelets are reshaped as far as the logs allow: not at all under 4.8 periods of logs
        (0.16 s at 30 Hz), fully from twice that, and only in amplitude if ``max_phase`` is 0.
    window : tuple of float, optional
        The times to compare, in s. By default, wherever there are vp and rho. Gaps in vs are
        predicted from the rest of the shear log.
    max_shift : float
        The greatest shift either way, in s.
    max_phase : float
        The greatest rotation either way, in degrees, up to 90. In a narrow band
        a rotation looks like a shift, so keep both limits as tight as you can.
    polarity : {1, -1}, optional
        The polarity, if it is known.
    phase_per_stack : bool
        Give each stack a rotation of its own. They still share the shift and polarity.
    post_critical : {"real", "phase"}
        As in `PrestackModelling`.

    Returns
    -------
    Tie

    Notes
    -----
    It warns if the mean correlation is below 0.6, or one stack's below 0.3; if the shift or the
    phase is at its limit; or if the opposite polarity correlates as well, to within 0.03.

    A statistical wavelet has the colour of the reflectivity, and no rotation makes it minimum-phase
    or dispersed. Reshaping corrects both, by least squares against the logs. It tries several
    lengths of wavelet, and several limits on how far they may move and differ between stacks, and
    weighs each outcome by how probable it makes the data. It does best with half a second of logs
    or more. The wavelets have zero mean.

    One well cannot show how the gain varies, so its ``scale_std`` is a lower bound. That also
    leaves out errors in the logs, which make the fitted scale too small.

    Examples
    --------
    >>> logs, time = pz.datasets.layered_earth(300), np.arange(300) * 0.002
    >>> wav = pylops.utils.wavelets.ricker(time[:31], 30)[0]
    >>> data = pz.PrestackModelling(-80 * wav, [8, 22], nt0=300) @ logs
    >>> tie = pz.tie_well(data, [8, 22], time, logs, wav=wav)
    >>> tie, tie.scale.round()
    (<Tie: correlation 1.000, shift 0.0 ms, phase 0 degrees, reversed polarity>, array([80., 80.]))
    """
    return TiedWells(
        None,
        [data],
        theta,
        [time],
        [logs],
        wav=wav,
        wavelet=wavelet,
        window=[window],
        max_shift=max_shift,
        max_phase=max_phase,
        polarity=polarity,
        phase_per_stack=phase_per_stack,
        post_critical=post_critical,
    ).ties()[0]


def tie_wells(
    gathers: Sequence[ArrayLike] | Mapping[Any, ArrayLike],
    theta: ArrayLike,
    time: Any,
    logs: Sequence[Any] | Mapping[Any, Any],
    *,
    wav: Any = None,
    wavelet: str | None = None,
    window: Any = None,
    max_shift: float = 0.025,
    max_phase: float = 60.0,
    polarity: int | None = None,
    phase_per_stack: bool = False,
    post_critical: str = "real",
) -> list[Tie]:
    """Find one set of wavelets for several wells, and a shift for each well.

    A well counts by its number of samples. One that asks for another phase,
    polarity or scale than the rest gives a warning. A stack that is muted or dead
    at one well is tied at the others. A missing vs is predicted from all the wells, by facies if
    their logs have labels. A well that asks for much weaker wavelets and also ties worse is left
    out of them, with a warning.

    Parameters
    ----------
    gathers : list or dict of array_like
        The ``(nt0, ntheta)`` gather at each well.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like, list or dict
        ``(nt0,)``, in s; or each gather's times, at one sample interval.
    logs : list or dict
        Of each well, as for `tie_well`. Errors and warnings use the names of a dict.
    window : tuple of float, list or dict, optional
        The times to compare, in s; or each well's window, or None.
    wav, wavelet, max_shift, max_phase, polarity, phase_per_stack, post_critical : optional
        As in `tie_well`.

    Returns
    -------
    list of Tie
        One for each well, in the order of ``logs``, all with the same ``wav``.
        `Noise.from_ties` pools their noise.

    Notes
    -----
    The warning comes if a well, tied alone, would want a phase over 45 degrees from the shared one,
    the other polarity, or a scale that differs by a factor of 1.5. A well is left out if it asks
    for under 0.75 of the scale of the best-tying half, and ties worse.

    A stack needs 16 live samples at a well, and a period, to be tied there. One that is tied at
    only some wells is corrected by what the missing wells do to the other stacks, or the difference
    would pass for AVO. A stack that is live at no well is an error, as is a well with none live.

    Where vs is missing, ln(vs / vp) is regressed on ln vp and ln density.

    Examples
    --------
    >>> logs = [pz.datasets.layered_earth(300, seed=seed) for seed in (1, 2)]
    >>> time = np.arange(300) * 0.002
    >>> wav = pylops.utils.wavelets.ricker(time[:31], 30)[0]
    >>> gathers = [pz.PrestackModelling(80 * wav, [8, 22], nt0=300) @ log for log in logs]
    >>> [tie.scale.round() for tie in pz.tie_wells(gathers, [8, 22], time, logs, wav=wav)]
    [array([80., 80.]), array([80., 80.])]
    """
    for name, items in (("gathers", gathers), ("logs", logs)):
        if not isinstance(items, list | tuple | Mapping) or not items:
            raise ValueError(f"{name} must be a list or dict with one item for each well.")
    if len(logs) != len(gathers):
        raise ValueError(
            f"logs has {len(logs)} items, and gathers {len(gathers)}. Give one a well."
        )
    if isinstance(gathers, Mapping) and not isinstance(logs, Mapping):
        logs = dict(zip(gathers, logs, strict=True))
    wells = NamedWells.checked(logs)
    return TiedWells(
        wells.names if isinstance(logs, Mapping) or len(logs) > 1 else None,
        wells.one_each("gathers", gathers),
        theta,
        time,
        list(wells.logs.values()),
        wav=wav,
        wavelet=wavelet,
        window=window,
        max_shift=max_shift,
        max_phase=max_phase,
        polarity=polarity,
        phase_per_stack=phase_per_stack,
        post_critical=post_critical,
    ).ties()
