"""All that puts wells, stacks and horizons together."""

from ._blind_test import blind_test
from ._calibrate import calibrate
from ._check_wells import check_wells
from ._contacts import Contact, Contacts
from ._field import Field, load_field
from ._gain import estimate_gain
from ._thickness import Thickness, thickness
