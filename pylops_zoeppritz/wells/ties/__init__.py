"""Wavelets, and tying wells to their gathers."""

from ._rotation import rotation_mix
from ._shifted_logs import log_blur
from ._tie import Tie
from ._tie_wells import tie_well, tie_wells
from ._tied_wells import TiedWells
from ._wavelets import half_wavelet, statistical_wavelets
