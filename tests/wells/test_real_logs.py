"""Logs as they come: with other curves, facies, bad hole, and too little shear."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz
from tests.support import trials
from tests.support.problems import poseidon

DEPTH = np.arange(2000, 2400, 0.25)
TIME, WAV = 1 + 0.002 * np.arange(250), 80 * trials.ricker(30)
ROCKS = np.array([[2900.0, 1300, 2400], [3000, 1800, 2200]])


def between(top, base):
    return (top <= DEPTH) & (base > DEPTH)


def washed_well():
    """Return the true logs, those that were recorded, and how far the hole is washed out."""
    true = np.tile(ROCKS[0], (len(DEPTH), 1))
    true[between(2030, 2050)] = 2300, 1500, 1950  # Gas sand.
    true[between(2070, 2073)] = 2200, 1000, 1400  # Coal.
    true[between(2090, 2091)] = 5500, 3000, 2700  # A hard streak.
    logs = true.copy()
    logs[between(2150, 2153)] *= 0.8
    logs[between(2200, 2215), 2] *= 0.8
    logs[between(2300, 2340)] *= 0.8
    return true, logs, (logs != true).any(axis=1)


@pytest.mark.parametrize(
    ("caliper", "unit", "inch", "bit"),
    [
        ("CALI", "in", 1, True),
        ("hcal", "MM", 25.4, False),
        ("CAL", "cm", 2.54, True),
        ("CALX", "", 25.4, False),
    ],
)
def test_bad_hole_is_mended_and_unusual_rocks_are_not(caliper, unit, inch, bit):
    true, logs, washed = washed_well()
    gauge = np.where(DEPTH < 2120, 12.25, 8.5) * inch
    extra = {caliper: gauge + 4 * inch * washed} | ({"BS": gauge} if bit else {})
    clean = pz.clean_logs(pz.Well(DEPTH, logs, extra=extra, units=dict.fromkeys(extra, unit)))
    true[between(2300, 2340)] = np.nan
    assert_allclose(clean.logs, true)
    assert len(clean.changes) == 4
    assert "2200.0 to 2214.8 m, washed out: rho predicted from vp." in str(clean)


@pytest.mark.parametrize("factor", [1, 1000])
def test_the_density_correction_alone_mends_only_density(factor):
    true, logs, washed = washed_well()
    clean = pz.clean_logs(pz.Well(DEPTH, logs, extra={"DRHO": factor * (0.01 - 0.2 * washed)}))
    assert_array_equal(clean.logs[:, :2], logs[:, :2])
    assert_allclose(clean.logs[DEPTH < 2300, 2], true[DEPTH < 2300, 2])


def test_a_caved_coal_is_kept_and_so_is_a_well_with_no_caliper():
    true, coal = washed_well()[0], between(2070, 2073)
    for extra in ({"DRHO": 0 * DEPTH}, {"COAL": coal}):
        well = pz.Well(DEPTH, true, extra={"CALI": 8.5 + 4 * coal} | extra)
        assert_array_equal(pz.clean_logs(well).logs, true)
    clean = pz.clean_logs(pz.Well(DEPTH, true))
    assert_array_equal(clean.logs, true)
    assert "nothing was changed" in clean.changes[0]


def test_any_curve_follows_the_depths_and_estimates_can_fill_only_gaps(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(
        "MD (m),VP (m/s),VS (m/s),RHOB,VSH,ROCK\n1002,3100,1700,2.3,0.1,sand\n"
        "1001,3100,,2.3,-999.25,\n1000,3100,1400,2.4,0.8,shale\n"
    )
    well = pz.read_well(path)
    assert_array_equal(well["vsh"], [0.8, np.nan, 0.1])
    assert list(well["ROCK"]) == ["shale", "", "sand"]
    with pytest.raises(KeyError, match=r"GR.*VSH"):
        well["GR"]
    with pytest.warns(UserWarning, match="mudrock line"):
        filled = pz.read_well(path, vs="mudrock", only_gaps=True)
    assert_allclose(filled.logs[:, 1], [1400, 1500, 1700])
    with pytest.warns(UserWarning, match="mudrock") as caught:
        pz.read_well(path, vs="mudrock")
    assert "discards the measured VS" in str(caught[0].message)


def earth(seed):
    """Return beds of two facies that differ most in vs, their labels and their gather."""
    rng = np.random.default_rng(seed)
    labels = np.cumsum(rng.random(len(TIME)) < 0.1) % 2
    logs = ROCKS[labels] * np.exp(0.03 * rng.standard_normal((len(TIME), 1)))
    logs[:, 2] *= np.exp(0.04 * rng.standard_normal(len(TIME)))
    data = pz.PrestackModelling(WAV, trials.THETA, len(TIME)) @ logs
    return logs, labels, data + 0.2 * data.std() * rng.standard_normal(data.shape)


def test_labels_go_into_time_and_move_with_the_tie():
    logs, labels, data = earth(0)
    fine, codes = np.repeat(logs, 8, axis=0), np.repeat(labels, 8)
    depth = 1000 + np.cumsum(fine[:, 0]) * 0.002 / 16
    anchor = depth[0], TIME[0] - 0.002 - 0.008
    timed = pz.logs_to_time(pz.Well(depth, fine), anchor=anchor, labels=codes, despike=None)
    tie = pz.tie_well(data, trials.THETA, TIME, timed, wav=WAV)
    assert tie.shift == pytest.approx(0.008, abs=6e-4)
    assert_array_equal(tie.labels, labels)
    with pytest.raises(ValueError, match="labels has shape"):
        pz.logs_to_time(pz.Well(depth, fine), anchor=anchor, labels=labels)


def test_a_well_without_shear_ties_best_by_facies():
    logs, labels, data = zip(*map(earth, range(2)), strict=True)
    logs[1][:, 1] = np.nan
    far = []
    for codes in ([None, None], labels):
        timed = [pz.TimeLogs(TIME - 0.001, a, labels=b) for a, b in zip(logs, codes, strict=True)]
        tie = pz.tie_wells(data, trials.THETA, TIME, timed, wav=WAV)[1]
        assert np.isnan(tie.logs[:, 1]).all()
        far.append(tie.stack_correlation[-1])
    assert far[1] > max(0.95, far[0] + 0.03)
    with pytest.raises(ValueError, match=r"no well of the tie has a shear log.*mudrock"):
        pz.tie_well(data[1], trials.THETA, TIME, logs[1])


@pytest.mark.parametrize("wav", [WAV, None])
@pytest.mark.parametrize("bad", [[1], [0, 2]])
def test_washouts_do_not_set_the_scale(bad, wav):
    logs, _, data = zip(*map(earth, range(4)), strict=True)
    for k in bad:
        logs[k][np.arange(len(TIME)) % 50 < 6] *= 0.8
    with pytest.warns(UserWarning, match="bad hole"):
        ties = pz.tie_wells(data, trials.THETA, TIME, logs, wav=wav)
    assert [k for k, tie in enumerate(ties) if not tie.trusted] == bad
    assert_allclose(ties[0].wav.max(axis=0), 80, rtol=0.1)


def test_predicted_shear_is_no_evidence(tmp_path):
    logs, labels, data = zip(*map(earth, range(3)), strict=True)
    lines = np.arange(3)
    stacks = pz.Stacks(
        np.dstack(data), trials.THETA, TIME, 0.002, 0 * lines, lines, 500.0 * lines, 0.0 * lines
    )
    logs[2][:, 1] = np.nan
    wells = {
        name: (0, k, pz.TimeLogs(TIME - 0.001, logs[k], labels=labels[k]))
        for k, name in enumerate("ABC")
    }
    field = pz.calibrate(stacks, wells, names=["shale", "sand"], gain=False, tie={"wav": WAV})
    assert field.ties["C"].correlation > 0.9
    assert np.isnan(field.ties["C"].logs[:, 1]).all()
    assert_allclose(
        field.prior.means[:, 0] / field.prior.means[:, 1], ROCKS[:, 0] / ROCKS[:, 1], rtol=0.03
    )
    field.save(tmp_path / "field.npz")
    report = pz.load_field(tmp_path / "field.npz", stacks).blind_test()
    assert_array_equal(np.isnan(report.error), [[0, 0, 0], [0, 0, 0], [0, 1, 0]])
    assert np.isfinite(report.overlap).all()  # Its facies are still scored.


def test_poseidon_ties_wherever_it_has_sonic_and_density(public):
    tie = poseidon(public).tie
    assert_array_equal(tie.used, ~np.isnan(tie.logs[:, ::2]).any(axis=1))
    assert tie.used.sum() > 1.5 * np.isfinite(tie.logs[:, 1]).sum()


def test_a_gas_sand_does_not_hide_the_washout_below_it():
    true, washed = washed_well()[0], between(2050, 2060)
    logs = np.where(washed[:, None], 0.85 * true, true)
    clean = pz.clean_logs(pz.Well(DEPTH, logs, extra={"CALI": 8.5 + 4 * washed}))
    assert_array_equal(clean.logs, np.where(washed[:, None], np.nan, true))
