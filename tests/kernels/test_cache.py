"""What is loaded from the kernels' cache is what was asked for, whoever filled it."""

import gc
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numba
import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz._kernels import jit
from tests.support import oracles
from tests.support.programs import LEAN

THETA, WAV = [8, 22, 37], np.array([-0.1, -0.4, 0.3, 1, 0.3, -0.4, -0.1])
TRUE = np.repeat([[2.4, 1.1, 2.2], [3.4, 1.9, 2.5], [2.6, 1.3, 2.3]], 8, axis=0)
# Each step that it runs saves half the energy of the data that a compiled path models.
PROGRAM = f"""
import sys, numpy as np, pylops_zoeppritz as pz
true, wav, theta = np.array({TRUE.tolist()}), {WAV.tolist()}, {THETA}
data = np.full((len(true), 3), 1e-9)
for step in sys.argv[1:]:
    for kind in ("zoeppritz", "akirichards"):
        Op = pz.PrestackModelling(wav, theta, len(true), reflectivity=kind)
        if step == "forward":
            print(np.sum((Op @ true) ** 2) / 2)
        elif step == "gradient":
            print(pz.Misfit(Op, data).fungrad(true.ravel())[0])
        else:
            given = dict(regularization=pz.Regularization(1), reflectivity=kind, niter=0)
            print(pz.invert(data, theta, wav, true, wide_angles="plain", **given).cost[0])
"""


def python(code, *args, **environment):
    command, environment = [sys.executable, "-c", LEAN + code, *args], os.environ | environment
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_cache_filled_in_any_order_gives_each_coefficient(tmp_path):
    kinds = "zoeppritz", "akirichards"
    expected = [np.sum(oracles.gather(TRUE, WAV, THETA, reflectivity=k) ** 2) / 2 for k in kinds]
    assert abs(expected[0] / expected[1] - 1) > 0.01

    def run(cache, *programs):
        for steps in programs:
            found = np.array(python(PROGRAM, *steps, NUMBA_CACHE_DIR=str(cache)), float)
            np.testing.assert_allclose(found, expected * len(steps), rtol=1e-7)

    one, other, every = tmp_path / "one", tmp_path / "other", ["gradient", "forward", "invert"]
    run(one, ["invert"], ["gradient"], ["forward", "gradient", "invert"], ["invert", "gradient"])
    # The solver is slow to compile, so the other order takes it over, and compiles the modelling.
    assert list(one.glob("*/modelling.*"))
    shutil.copytree(one, other, ignore=shutil.ignore_patterns("modelling.*"))
    run(other, ["forward"], ["gradient", "invert"], ["invert"], every)


def test_no_two_compiled_functions_share_a_name():
    compiled = [o.py_func for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher]
    names = Counter((f.__module__, f.__qualname__) for f in set(compiled))
    ours = {name: count for name, count in names.items() if name[0].startswith(pz.__name__)}
    assert len(ours) > 50
    assert [name for name, count in ours.items() if count > 1] == []


def test_a_second_closure_of_one_name_is_refused():
    def build():
        return jit.kernel(lambda: 0)

    build()
    with pytest.raises(RuntimeError, match="Two kernels"):
        build()


def on_host(wide):
    """Return code that makes the processor seem to have AVX-512, or not."""
    return f"""
from llvmlite import binding
features = binding.get_host_cpu_features()
features["avx512f"] = {wide}
binding.get_host_cpu_features = lambda: features
"""


def test_all_that_shapes_machine_code_is_in_the_key():
    key = "from pylops_zoeppritz._kernels import jit; print(jit._KEY, jit.DEFERS)"
    untested = "import numba; numba.version_info = numba.version_info._replace(short=(9, 9))\n"
    found = [
        python(on_host(True) + key),
        python(on_host(False) + key),
        python(on_host(False) + key, NUMBA_BOUNDSCHECK="1"),
    ]
    assert len({key for key, _ in found}) == 3
    assert python(untested + key)[1] == "False"


def test_a_portable_cache_serves_another_processor(tmp_path):
    portable = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    expected = float(np.sum(oracles.gather(TRUE, WAV, THETA) ** 2) / 2)
    for wide in (True, False):
        found = python(on_host(wide) + PROGRAM, "forward", **portable)
        assert float(found[0]) == pytest.approx(expected, rel=1e-10)


@pytest.mark.skipif(jit.LANES == 4, reason="here all tests run with four lanes")
def test_the_blocked_kernels_also_fit_their_room_with_four_lanes(tmp_path):
    """Nothing checks their bounds, and a generic processor has the narrow vectors."""
    code = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parents[2])!r})
from tests.kernels import test_shortcuts as tests
tests.test_a_few_angles_give_the_misfit_of_a_muted_gather()
tests.test_the_whitened_hessian_is_the_dense_one_under_mutes_and_tapers()
print(tests.jit.LANES)
"""
    assert python(code, NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(tmp_path)) == ["4"]


def test_counting_threads_does_not_start_numbas_after_which_forked_workers_die():
    code = f"""
import numba, numpy as np, pylops_zoeppritz as pz
from numba.np.ufunc import parallel
true = np.array({TRUE.tolist()})
pz.invert(pz.PrestackModelling([1], [8, 22], len(true)) @ true, [8, 22], [1], true)
print(parallel._is_initialized)
numba.set_num_threads(1)
print(pz._support.thread_count(None))
"""
    assert python(code) == ["False", "1"]
