"""Memory, start-up, compilation and Ctrl-C, each in a process of its own."""

import os
import signal
import subprocess
import sys
import tempfile
import time

SMALL = """
import time
import pylops, pyproximal
start = time.perf_counter()
from tests.support.problems import layers, pz
pz.invert(*layers(100).args)
print(time.perf_counter() - start)
"""
MEMORY = """
import tracemalloc
from tests.support.problems import layers, pz, section
pz.invert(*layers(100).args)
p = section(20_000)
tracemalloc.start()
r = pz.invert(*p.args)
arrays = p.data, p.m0, r.model, r.predicted, r.residual, r.unfitted
peak = tracemalloc.get_traced_memory()[1] + p.data.nbytes + p.m0.nbytes
print(peak / sum(array.nbytes for array in arrays))
"""
COUPLED = """
import tracemalloc
from tests.support.problems import layers, pz, section
pz.invert(*layers(100, 3).args, lateral="smooth")
p = section(500)
tracemalloc.start()
pz.invert(*p.args, lateral="smooth")
print(tracemalloc.get_traced_memory()[1] / p.m0.nbytes)
"""
ENDLESS = """
from tests.support.problems import pz, section
p = section(500, nt0=5000)
print(flush=True)
pz.invert(*p.args, tol=0, niter=10**5)
"""


def run(code: str, **environment: str) -> float:
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, env=os.environ | environment))


def seconds_to_stop() -> float:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], **pipes) as process:
        process.stdout.readline()
        time.sleep(5)
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        cold, *warm = (run(SMALL, NUMBA_CACHE_DIR=cache) for _ in range(4))
    print(f"import and a first inversion: {cold:.1f} s compiling, then {min(warm):.2f} s")
    print(f"peak memory over input plus output, 20,000 traces: {run(MEMORY):.2f}")
    print(f"peak memory of coupled traces, in models: {run(COUPLED):.0f}")
    print(f"from Ctrl-C to exit: {seconds_to_stop():.2f} s")
