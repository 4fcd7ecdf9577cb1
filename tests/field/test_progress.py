"""Long work shows its progress when asked, and only then."""

import re

import numpy as np
import pytest
from tqdm.auto import tqdm

import pylops_zoeppritz as pz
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


def test_calibration_and_the_blind_test(f, capsys, monkeypatch):
    found, steps, update = [], [], tqdm.update
    stacks, wells = fields.stacks(f), {f"W{x}": (1, x, f.true[..., x]) for x in (10, 40, 70)}

    def calibrate(**options):
        found.append(pz.calibrate(stacks, wells, tie={"wavelet": "statistical"}, **options))

    def spy(bar, count=1):
        if getattr(bar, "desc", None) == "Ties":
            steps.append(count)
        return update(bar, count)

    monkeypatch.setattr(tqdm, "update", spy)
    assert shown(capsys, calibrate) == {"Gain", "Ties"}
    assert steps == [1, 1, 1, 3, 3]  # The ties advance well by well.
    assert shown(capsys, found[0].blind_test) == {"Blind test"}


def test_coupled_facies_and_their_draws(capsys):
    c = gas_cube((2, 4))

    def invert(**options):
        arguments = c.stacks.data, c.stacks.theta, c.wav, c.m0
        return pz.invert(*arguments, prior=c.prior, **{"lateral": "dip"} | options)

    assert shown(capsys, invert) == {"Inverting", "Facies", "Coupling"}
    assert shown(capsys, lambda **o: invert(lateral=None, **o)) == {"Inverting"}
    assert shown(capsys, pz.posterior(invert()).sample) == {"Drawing"}


@pytest.mark.parametrize("lateral", ["smooth", "dip"])
def test_halfway_through_a_coupled_solve_its_end_is_foreseen(monkeypatch, lateral):
    totals, update = [], tqdm.update

    def spy(bar, count=1):
        if getattr(bar, "desc", None) == "Coupling":
            totals.append(bar.total)
        return update(bar, count)

    monkeypatch.setattr(tqdm, "update", spy)
    pz.invert(*problems.section(40, nt0=200).args, lateral=lateral, show=True)
    assert totals[len(totals) // 2] == pytest.approx(len(totals), rel=0.35)


def test_the_end_of_a_steady_descent_is_foreseen():
    costs = 1 + 0.8 ** np.arange(200)
    end = np.argmax(costs[:-3] - costs[3:] < 3e-6) + 4
    assert _expected_iterations(list(costs[:20]), 1000, 1e-6) == pytest.approx(end, abs=1)
    assert _expected_iterations(list(costs[:20]), 30, 1e-6) == 30
    assert _expected_iterations([1.0] * 20, 1000, 1e-6) == 1000
