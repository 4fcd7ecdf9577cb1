"""All that puts wells, stacks and horizons together."""

from ._blind_test import blind_test
from ._check_wells import check_wells

__all__ = ["blind_test", "check_wells"]
