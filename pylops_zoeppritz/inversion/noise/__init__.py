"""The noise in the data: its description, its estimate, and the filters that whiten it."""

from ._estimate import Estimate
from ._levels import Levels, Namer, by_index, check_scale, measure, total_levels
from ._noise import Noise, completed, near_band
from ._spectra import exponential_spectrum, spectrum
from ._whitening import Whitening
