"""The inversion of angle gathers."""

from collections.abc import Sequence
from typing import Any

import pylops
from numpy.typing import ArrayLike

from ..operators import Operator
from ._local import Local
from ._options import ConvertedWaves, Options
from ._preparation import Inputs
from ._result import Result
from ._run import run
from .noise import Noise
from .priors import FaciesPrior, Lateral, Prior, Regularization


def invert(
    data: ArrayLike,
    theta: ArrayLike,
    wav: Any,
    m0: ArrayLike,
    *,
    forward: Operator | None = None,
    noise: Noise | None = None,
    prior: Prior | FaciesPrior | None = None,
    snr: float | None = None,
    noise_std: float | None = None,
    regularization: Regularization | None = None,
    lateral: str | Lateral | None = None,
    penalties: Sequence[pylops.LinearOperator] = (),
    weights: ArrayLike | None = None,
    horizons: ArrayLike | None = None,
    gain: ArrayLike | None = None,
    robust: bool | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    parameterization: str = "vp_vs_rho",
    ratio_bounds: tuple[float, float] | None = None,
    start: ArrayLike | None = None,
    m0_covariance: ArrayLike | None = None,
    reflectivity: str = "zoeppritz",
    post_critical: str = "real",
    wide_angles: str = "robust",
    ps: ConvertedWaves | None = None,
    solver: str = "lbfgs",
    niter: int = 1000,
    tol: float | None = None,
    threads: int | None = None,
    show: bool = False,
) -> Result:
    r"""Invert angle gathers for vp, vs and density.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta, *spatdims)``: one gather, a section or a cube. A stack
        that is all zero at a trace counts as missing there.
    theta : array_like
        Incidence angles in degrees, in the order of the data. An item
        ``(low, high)`` is a partial stack, modelled as the mean over that range.
    wav : array_like or list
        One wavelet ``(nwav,)``, or one for each angle: ``(nwav, ntheta)``, or a
        list. Time zero is sample ``len(wav) // 2``. Its scale and polarity must
        be those of the data.
    m0 : array_like
        The smooth background, ``(nt0, 3, *spatdims)`` or one ``(nt0, 3)`` profile:
        vp, vs and rho in any consistent units, not logarithms. Where vs is zero
        the model stays fluid.
    forward : NonlinearOperator or pylops.LinearOperator, optional
        Your own operator from the model to the data, or from one trace of it to its gather. It
        gives the prediction, the misfit and the bands. ``theta`` and ``wav`` then describe the
        nearest convolution, which serves the estimates and the search: see :ref:`composition`.
    noise : Noise, optional
        The noise in the data, such as ``tie.noise``. By default, `Noise.from_data`.
    prior : Prior or FaciesPrior, optional
        How the earth departs from ``m0``, such as `Prior.from_well`. By default a
        generic one, adapted to the data. A `FaciesPrior` also gives ``result.facies``.
    snr : float, optional
        In place of ``noise``: white noise, with this variance of the signal over its own.
        Without ``prior``, the weights are those of `Regularization.generic`.
    noise_std : float, optional
        In place of ``snr``: the white noise's standard deviation, in data units.
    regularization : Regularization, optional
        In place of all four: the weights of the paper's objective.
    lateral : {"dip", "smooth", "tv"} or Lateral, optional
        Couple neighbouring traces of a section or cube: along the events, or at equal times.
    penalties : list of pylops.LinearOperator, optional
        Each ``P`` adds ``|P (m - m0)|**2 / 2``. Scale it to weigh it.
    weights : array_like, optional
        Factors on the residual: ``(ntheta,)``, ``(nt0, ntheta)``, or shaped like
        the data. Zero mutes a sample. The noise level is that of the weighted data.
    horizons : array_like, optional
        For a `FaciesPrior` with zones: ``(nhorizons, *spatdims)``, the sample at which each
        horizon meets each trace, which is ``(time - time[0]) / dt``.
    gain : array_like, optional
        Factors that the PP data are first divided by, as from `estimate_gain`:
        ``(ntheta, *spatdims)``, ``spatdims`` for all stacks, or shaped like the data. The noise,
        ``predicted`` and ``residual`` are those of the corrected data.
    robust : bool, optional
        Leave wild traces out of all estimates, give them less weight, and mark them
        `Status.NOISY`. By default, only if the noise or the prior is estimated from the data.
    bounds : tuple, optional
        ``(lower, upper)`` on vp, vs and rho: three values each, profiles, or whole
        models. By default, within factors of 3, 4 and 2 of ``m0``.
    parameterization : {"vp_vs_rho", "vp_ratio_rho"}
        The second variable is vs, or vs / vp. The objective is the same.
    ratio_bounds : tuple of float, optional
        The least and greatest vs / vp, for ``"vp_ratio_rho"``. By default, within
        a factor of 3 of ``m0``'s, and below 0.866.
    start : array_like, optional
        The first model, if not ``m0``. The penalties still measure from ``m0``.
    m0_covariance : array_like, optional
        ``(nt0, 3, 3)`` or ``(nt0, 3, 3, *spatdims)``: the covariance of the error of ``ln(m0)``,
        such as `Background.covariance`. It changes no model: `posterior` adds it to the bands.
    reflectivity : {"zoeppritz", "akirichards"}
        The exact coefficient, or its approximation.
    post_critical : {"real", "phase"}
        As in `PrestackModelling`. Recorded data have the phase rotation.
    wide_angles : {"robust", "plain"}
        ``"robust"`` solves again, with a search for post-critical steps, each
        trace that looks trapped near a critical angle. ``"plain"`` is the paper's
        recipe: one descent on all angles.
    ps : ConvertedWaves, optional
        PS data to fit as well. The noise level is always that of the PP data.
    solver : {"lbfgs", "proximal"}
        ``"proximal"`` leaves TV unsmoothed, so that ``tv_eps`` plays no part, and
        solves by pyproximal's accelerated proximal gradient. It is slower.
    niter : int
        The most iterations in a descent.
    tol : float, optional
        A trace has converged when its last three iterations have, on average,
        lowered its cost by less than this share; for ``"proximal"``, its last ten in all.
        By default 5e-5, and a descent also stops once its gains are small beside the noise,
        unless it is near a critical angle or has ``snr``, ``noise_std`` or ``regularization``.
    threads : int, optional
        By default Numba's number of threads. The result does not depend on it.
    show : bool
        Show a progress bar.

    Returns
    -------
    Result

    Warns
    -----
    UserWarning
        If the scale of ``wav``, the alignment of the stacks or the order of the columns of
        ``m0`` looks wrong: see :doc:`/warnings`.

    Notes
    -----
    The objective is the negative logarithm of the posterior, times the noise's variance.
    With ``snr``, ``noise_std`` or ``regularization`` alone it is the paper's:
    :math:`\frac12 \| w (d - G(m)) \|^2` plus the penalty of `Regularization`, with
    :math:`G` the `PrestackModelling` operator.

    Without those three, zeros at the top or the bottom of a stack are taken as a mute, but not
    where a synthetic without noise has died away. Where a stack has under half the usual weight,
    its noise is taken to be less correlated with that of the others.

    For ``robust``, each stack of each trace is measured by what its four nearest neighbours lack,
    and by its quietest third. It is wild if either is over 3.5 times the 80th percentile of the
    traces, and above the usual RMS amplitude. That takes eight live traces, with fewer than a fifth
    of them wild. A short burst that neighbours share is not found, and ``fit`` still counts wild
    traces.

    Examples
    --------
    >>> model = pz.datasets.layered_earth(200)
    >>> m0 = scipy.ndimage.gaussian_filter1d(model, 20, axis=0)
    >>> wav = pylops.utils.wavelets.ricker(np.arange(31) * 0.002, 30)[0]
    >>> data = pz.PrestackModelling(wav, [8, 22, 37], nt0=200) @ model
    >>> result = pz.invert(data, [8, 22, 37], wav, m0)
    >>> print(result.message, result.fit > 0.99)
    converged True
    """
    options = Options.among(locals())
    acquisition = options.acquisition(theta, wav)
    return run(Inputs.of_gathers(data, acquisition, Local.of(m0, options), options))
