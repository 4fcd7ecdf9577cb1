"""The pyproximal face: the data misfit and total variation."""

from ._misfit import Misfit
from ._smooth import Smooth, ValueAndGradient, evaluate_safely
from ._tv import TV
