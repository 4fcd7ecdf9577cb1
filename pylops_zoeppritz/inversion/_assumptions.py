"""The noise and the prior of a run: as given, or estimated from its data."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support import Array
from ..operators import Acquisition
from ._data import DataSet
from ._options import Options
from .noise import Estimate, Levels, Noise, check_scale, completed, total_levels
from .priors import Lateral, Prior, Regularization, TimePenalty, adapted

# Without angles and wavelets, the noise cannot be told from the signal.
_OPERATOR_SNR = 10.0


class Findings(NamedTuple):
    """What some traces tell of the assumptions."""

    levels: Levels
    ratios: Array  # The sum over the traces of the background's mean vs / vp, and their number.


class Assumptions(NamedTuple):
    """What all the traces of a run share, in whatever chunks they are solved."""

    noise: Noise | None  # None if the weights were set one by one.
    prior: TimePenalty
    levels: Levels

    @classmethod
    def of(
        cls,
        options: Options,
        findings: list[Findings],
        acquisition: Acquisition | None,
        nt0: int,
        name: str = "data",
    ) -> "Assumptions":
        """Check the data's scale, and settle what the options leave open.

        Other operators than ours have no ``acquisition``.
        """
        levels = total_levels([f.levels for f in findings])
        noise, earth = options.noise, options.prior
        if acquisition is not None:
            check_scale(name, levels, acquisition)
        if (given := options.regularization) is not None:
            noise = Noise(given.noise_std) if given.noise_std else None
            return cls(noise, TimePenalty(given), levels)
        if options.is_white or (acquisition is None and noise is None):
            level = options.noise_std or levels.noise_std(options.snr or _OPERATOR_SNR)
            generic = TimePenalty(Regularization.generic(level))
            return cls(Noise(level), TimePenalty.of(earth, level) if earth else generic, levels)
        if acquisition is not None and options.needs_spectra:
            estimate = Estimate(levels, acquisition, nt0)
            total, count = np.sum([f.ratios for f in findings], axis=0)
            noise = noise or Noise(*estimate.noise(), period=acquisition.period)
            earth = earth or estimate.prior(float(total / count))
        assert noise is not None
        noise = completed("noise", noise, levels, acquisition)
        return cls(noise, TimePenalty.of(earth or Prior.generic(), noise.level), levels)

    @property
    def level(self) -> float | None:
        """The deviation of the noise in the weighted data."""
        return self.prior.regularization.noise_std

    def coupling(self, options: Options) -> Lateral | None:
        """Return that of the options, with any length that they leave to the data."""
        return adapted(options.coupling, self.levels.power, self.level)

    def primary(self, data: DataSet) -> DataSet:
        """Give PP data their noise."""
        return replace(data, noise=self.noise, usual=self.levels.usual_weight)

    def converted(
        self, data: DataSet, levels: Levels, acquisition: Acquisition, is_white: bool
    ) -> DataSet:
        """Give PS data their noise or, if all noise is white, their weight."""
        check_scale("ps.data", levels, acquisition)
        if is_white:
            if data.factors is None and levels.power and self.levels.power:
                # The same signal-to-noise ratio.
                factor = np.sqrt(self.levels.power / levels.power)
                return replace(data, factors=np.full((1, 1, 1), factor))
            return data
        if (noise := data.noise) is None:
            std, *shape = Estimate(levels, acquisition, len(data.values)).noise()
            # The user's weights already bring the PS noise to the level of the PP noise.
            level = std if data.factors is None else self.level or 1.0
            noise = Noise(level, *shape, period=acquisition.period)
        noise = completed("ps.noise", noise, levels, acquisition)
        return replace(data, noise=noise, usual=levels.usual_weight)
