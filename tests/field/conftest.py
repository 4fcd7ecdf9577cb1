import pytest

from tests.support import fields


@pytest.fixture(scope="session")
def f():
    """A generated line with four wells."""
    return fields.field(0, rocks="generated")
