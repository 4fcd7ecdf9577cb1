"""Long work shows its progress when asked, and only then."""

import re
from dataclasses import replace

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz._support import _progress
from pylops_zoeppritz._support._progress import _expected_iterations
from tests.support import fields, problems
from tests.support.surveys import gas_cube

pytestmark = pytest.mark.filterwarnings("ignore:.*(disagrees|tie is poor)")


def shown(capsys, call):
    """Return the titles of the bars that a call fills, and check that it is quiet by default."""
    call()
    assert capsys.readouterr() == ("", "")
    call(show=True)
    return set(re.findall(r"(\w[\w ]*): 100%[^\r\n]*<00:00", capsys.readouterr().err))


def test_calibration_and_the_blind_test(capsys):
    f = fields.field(0, rocks="generated")
    stacks, wells = fields.stacks(f), {f"W{x}": (1, x, f.true[..., x]) for x in (10, 40)}
    assert shown(capsys, lambda **o: pz.calibrate(stacks, wells, **o)) == {"Gain", "Ties"}
    assert shown(capsys, pz.calibrate(stacks, wells).blind_test) == {"Blind test"}


def test_coupled_facies_and_their_draws(capsys):
    c = gas_cube((2, 4))

    def invert(**options):
        arguments = c.stacks.data, c.stacks.theta, c.wav, c.m0
        return pz.invert(*arguments, prior=c.prior, **{"lateral": "dip"} | options)

    assert shown(capsys, invert) == {"Inverting", "Facies", "Coupling"}
    assert shown(capsys, lambda **o: invert(lateral=None, **o)) == {"Inverting"}
    assert shown(capsys, pz.posterior(invert()).sample) == {"Drawing"}


def test_ties_advance_well_by_well():
    f, steps = fields.field(0, rocks="generated"), []
    wells = {f"W{x}": (1, x, f.true[..., x]) for x in (10, 40, 70)}
    replace(pz.calibrate(fields.stacks(f), wells)._evidence).learn(advance=steps.append)
    assert steps == [1, 1, 1, 3, 3]


@pytest.mark.parametrize("lateral", ["smooth", "dip"])
def test_halfway_through_a_coupled_solve_its_end_is_foreseen(monkeypatch, lateral):
    totals = []

    def spy(*arguments):
        totals.append(_expected_iterations(*arguments))
        return totals[-1]

    monkeypatch.setattr(_progress, "_expected_iterations", spy)
    pz.invert(*problems.section(40, nt0=200).args, lateral=lateral, show=True)
    assert totals[len(totals) // 2] == pytest.approx(len(totals), rel=0.35)


def test_the_end_of_a_steady_descent_is_foreseen():
    costs = 1 + 0.8 ** np.arange(200)
    end = np.argmax(costs[:-3] - costs[3:] < 3e-6) + 4
    assert _expected_iterations(list(costs[:20]), 1000, 1e-6) == pytest.approx(end, abs=1)
    assert _expected_iterations(list(costs[:20]), 30, 1e-6) == 30
    assert _expected_iterations([1.0] * 20, 1000, 1e-6) == 1000
