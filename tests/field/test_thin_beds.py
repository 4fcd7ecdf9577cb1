"""Rocks that are thinner than a seismic sample."""

import numpy as np
import pytest
from pylops.utils.wavelets import ricker

import pylops_zoeppritz as pz

NAMES = ["coal", "shale", "calcite", "sand"]
ROCKS = np.array([(2200, 1000, 1600), (2900, 1330, 2350), (4700, 2600, 2600), (2750, 1650, 2150)])
FINE = 1 + 0.0001 * (np.arange(4800) + 0.5)
THETA, WELLS = np.array([8, 22, 35]), {"A": 1, "B": 5, "C": 9}


def generated(dt, coal, names=NAMES):
    """Traces with two sands, a stringer of 0.8 ms, and a seam of ``coal`` seconds in each."""
    rng, time, logs = np.random.default_rng(0), 1 + dt * np.arange(1, round(0.48 / dt)), []
    numbers = np.array([names.index(name) if name in names else -1 for name in NAMES])
    for x, seam in enumerate(np.broadcast_to(coal, 11)):
        labels, t = np.ones(len(FINE), int), FINE - 0.0007 * x
        for k, top, height in (
            (3, 1.12, 0.03),
            (3, 1.33, 0.024),
            (2, 1.135, 8e-4),
            (0, 1.24, seam),
        ):
            labels[(t >= top) & (t < top + height)] = k
        rock = ROCKS[labels] * np.exp(np.repeat(rng.normal(size=(240, 3)), 20, axis=0) * 0.015)
        logs.append(pz.TimeLogs(FINE, rock, labels=numbers[labels]))
    earth = np.stack([log.sampled(time) for log in logs], axis=2)
    wav, lines = ricker(np.arange(0, 0.057, dt), 30)[0], np.arange(11)
    data = pz.PrestackModelling(wav, THETA, len(time), 11) @ earth
    data += 0.2 * data.std() * rng.normal(size=data.shape)
    return {
        "stacks": pz.Stacks(data, THETA, time, dt, 0 * lines, lines, 25.0 * lines, 0.0 * lines),
        "wells": {name: (0, x, logs[x]) for name, x in WELLS.items()},
        "horizons": [np.c_[0 * lines, lines, top + 0.0007 * lines] for top in (1.12, 1.33)],
        "names": names,
        "gain": False,
    }


ONE_SEAM = np.where(np.arange(11) < 3, 0.004, 0.0)


@pytest.mark.parametrize(
    ("dt", "coal"),
    [(0.004, 0.001), (0.004, ONE_SEAM), (0.004, 0.004), (0.002, 0.003), (0.001, 0.001)],
)
def test_a_thin_rock_has_its_own_properties_and_its_logged_share(dt, coal):
    prior = pz.calibrate(**generated(dt, coal)).prior
    assert prior.names == NAMES
    np.testing.assert_allclose(prior.means, ROCKS, rtol=0.05)
    logged = np.array([np.broadcast_to(coal, 11)[[*WELLS.values()]].mean(), 8e-4]) / 0.48
    np.testing.assert_allclose(prior.proportions[[0, 2]], logged, rtol=0.25)
    np.testing.assert_allclose(prior.zone_transitions.sum(axis=2), 1)


def test_a_seam_is_found_in_its_place_and_the_sand_is_still_measured():
    field = pz.calibrate(**generated(0.004, 0.004))
    result = field.invert()
    seam = pz.thickness(result, "coal", top=1.23, base=1.26).mean
    assert seam.mean() == pytest.approx(0.004, rel=0.3)
    assert pz.thickness(result, "coal").mean.mean() < 1.1 * seam.mean()
    assert pz.thickness(result, "sand").mean.mean() == pytest.approx(0.0532, rel=0.05)


def test_the_blind_test_seeks_the_thin_rocks_that_the_other_wells_met():
    report = pz.calibrate(**generated(0.004, ONE_SEAM)).blind_test()
    assert report.facies == ["coal", "calcite", "sand"]
    lacking = [note for note in report.notes if "the prior had no" in note]
    assert len(lacking) == 1
    assert "A, the prior had no 'coal'" in lacking[0]
    assert (report.overlap[:, 2] > 0.7).all()


def test_the_host_may_be_the_only_thick_rock():
    field = pz.calibrate(**generated(0.004, 0.004, ["shale", "coal"]))
    np.testing.assert_allclose(field.prior.means, ROCKS[[1, 0]], rtol=0.05)
    seam = pz.thickness(field.invert(), "coal", top=1.23, base=1.26).mean
    assert seam.mean() == pytest.approx(0.004, rel=0.3)


def test_a_rock_that_no_well_has_is_refused():
    with pytest.raises(ValueError, match="names has 'coal', but no well's labels hold"):
        pz.calibrate(**generated(0.004, 0.0))
