"""Whether the hot loops are vectorised, and how near they come to the core's limit."""

from .timing import race, report  # isort: skip

import re

import numba
import numpy as np

import pylops_zoeppritz as pz
from pylops_zoeppritz._kernels import modelling, solver
from pylops_zoeppritz._kernels.simd import LANES, lane_sum, multiply_add, splat
from pylops_zoeppritz.operators import WHITE
from tests.support import problems

NT0, NTHETA, NTAPS = 1000, 13, 61
# Multiplies and multiply-adds for one interface and angle, from the assembly of the PP loop.
REFLECTIVITY_MULTIPLIES = 86


@numba.njit
def multiply_adds(count: int, x: float) -> float:
    """Twelve independent chains in registers: nothing can multiply and add faster."""
    f = splat(x)
    a, b, c, d, e, g = splat(1.0), splat(2.0), splat(3.0), splat(4.0), splat(5.0), splat(6.0)
    chains = (a, b, c, d, e, g, splat(7.0), splat(8.0), splat(9.0), splat(1.5), splat(2.5), f)
    a, b, c, d, e, g, h, i, j, k, m, n = chains
    for _ in range(count // (12 * LANES)):
        a, b, c = multiply_add(a, f, f), multiply_add(b, f, f), multiply_add(c, f, f)
        d, e, g = multiply_add(d, f, f), multiply_add(e, f, f), multiply_add(g, f, f)
        h, i, j = multiply_add(h, f, f), multiply_add(i, f, f), multiply_add(j, f, f)
        k, m, n = multiply_add(k, f, f), multiply_add(m, f, f), multiply_add(n, f, f)
    total = 0.0
    for chain in (a, b, c, d, e, g, h, i, j, k, m, n):
        total += lane_sum(chain)
    return total


def vector_instructions() -> None:
    """Count packed arithmetic on x86. A kernel's code can be read only where it was compiled."""
    assembly = solver.solve_traces.inspect_asm(solver.solve_traces.signatures[0])
    for name, body in re.findall(
        r"^_ZN\w+?_kernels(\w+?)B\d+v\w*:$(.*?)\.Lfunc_end", assembly, re.S | re.M
    ):
        packed = re.findall(r"v(?:fn?m|mul|add|sub|div|sqrt)\w*pd.*[yz]mm", body)
        label = re.sub(r"_[0-9a-f]{12}$|[0-9]+", " ", name).strip()
        print(f"{label:<50}{len(packed):5} packed instructions")


if __name__ == "__main__":
    true, wav = pz.datasets.layered_earth(NT0), problems.ricker(30, 0.002, NTAPS)
    p = problems.synthetic(true, np.linspace(0, 36, NTHETA), wav, 10, 25)
    pz.invert(*p.args)
    vector_instructions()
    model, data = true.T[None].copy(), p.data.T[None].copy()
    observed = data, np.empty((1, 0, 0)), WHITE
    arguments = (p.operator._channels, model, *observed, np.empty(1), model.copy())
    count = NT0 * NTHETA * (2 * NTAPS + REFLECTIVITY_MULTIPLIES + 5)
    ours, limit = race(
        lambda: modelling.misfit_traces(*arguments), lambda: multiply_adds(count, 0.5), rounds=200
    )
    report("misfit kernel, share of the multiply-add limit", limit / ours, f"{ours * 1e6:.0f} us")
