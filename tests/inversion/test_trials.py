"""Right on data that our operator did not make."""

import pytest

import pylops_zoeppritz as pz
from tests.support import trials


def test_more_angles_of_the_real_volve_gather_do_no_harm(public):
    for tie in trials.volve_ties():
        m0 = pz.Background(tie.time, tie.logs).at()
        well = {"noise": tie.noise, "prior": pz.Prior.from_well(tie.logs, m0)}
        for options, limits in (({}, [0.60, 1.10, 0.90]), (well, [0.58, 0.93, 0.88])):
            model = pz.invert(tie.data, tie.theta, tie.wav, m0, **options).model
            assert (trials.score_at_well(model, tie, m0) <= limits).all()


@pytest.mark.parametrize("name", trials.SANDS)
def test_a_gas_sand_shows_in_vp_vs_and_the_bands_hold(name):
    p = trials.trial(name, count=6)
    for result in (pz.invert(*p.args), trials.with_well(p)):
        assert (trials.score(result.model, p) <= [0.8, 0.85, 0.9]).all()
        assert trials.coverage(result, p.true).min() >= 0.75


def test_the_rocks_of_a_real_well_gain_in_all_three(public):
    p = trials.trial("volve", count=6)
    result = trials.with_well(p)
    assert (trials.score(result.model, p) <= [0.66, 1.0, 0.8]).all()
    assert trials.coverage(result, p.true).mean() == pytest.approx(0.9, abs=0.05)
