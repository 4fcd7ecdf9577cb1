"""What a test needs to start another Python."""

# PyLops imports these if it finds them, which takes most of a short program's time.
LEAN = """
from importlib import util
def lean(name, *rest, find=util.find_spec):
    return None if name in ("torch", "jax") else find(name, *rest)
util.find_spec = lean
"""
