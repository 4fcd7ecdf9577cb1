"""Level contacts, on an oil field that shares no assumption with the package."""

from dataclasses import replace

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support import reservoir

pytestmark = pytest.mark.filterwarnings("ignore:.*(few samples|too alike|barely)")

FLUIDS, BRINE, OIL, GAS = ["gas", "oil", "brine"], 1, 2, 3


@pytest.fixture(scope="module")
def earth():
    return reservoir.field(0, sealed=True)


@pytest.fixture(scope="module")
def given(earth):
    """The arguments of `calibrate`, with the stacks cut to the time of the reservoirs."""
    whole = reservoir.project(earth)
    stacks, kept = whole["stacks"], (earth.time > 1.85) & (earth.time < 2.35)
    stacks = replace(stacks, data=stacks.data[kept], time=stacks.time[kept])
    return whole | {"stacks": stacks, "fluids": FLUIDS}


def with_wells(given, *names):
    return given | {"wells": {name: given["wells"][name] for name in names}}


@pytest.fixture(scope="module")
def field(given):
    return pz.calibrate(**with_wells(given, "crest", "dry"))


@pytest.fixture(scope="module")
def appraised(given):
    """The field with all its wells."""
    return pz.calibrate(**given)


@pytest.fixture(scope="module")
def result(field):
    return field.invert(niter=12)


def test_the_wells_log_or_bracket_each_sands_own_contacts(appraised):
    contacts = appraised.contacts
    np.testing.assert_allclose(contacts["A", "gas"].limits, 2072, atol=1)
    assert contacts["A", "oil"].depth == pytest.approx(2108, abs=1.5)
    assert contacts["B", "oil"].depth is None
    low, high = contacts["B", "oil"].limits
    assert 2150 < low < 2200 < high
    assert "logged in flank" in repr(contacts)


def test_stacked_sands_under_one_horizon_are_told_apart(given):
    contacts = pz.calibrate(**given | {"horizons": {"A": given["horizons"]["A"]}}).contacts
    assert contacts["A", "oil"].depth == pytest.approx(2108, abs=1.5)
    low, high = contacts["A.2", "oil"].limits
    assert 2150 < low < 2200 < high


def test_a_discovery_and_a_dry_well_give_gas_and_oil(earth, field, result):
    for name in ("gas", "oil"):
        found = pz.thickness(result, name, unit="m")
        assert abs(reservoir.volume_scores(found, earth.thickness[name])[0]) < 0.15
    assert field.contacts["A", "oil"].depth == pytest.approx(2108, abs=8)
    assert "from the seismic" in result.options["contacts"]
    np.testing.assert_allclose(result.facies[:, GAS], np.mean(result.realizations == GAS, axis=1))


def test_no_fluid_lies_on_a_lighter_one(result):
    above, below = result.realizations[:-1], result.realizations[1:]
    assert not np.any((above == OIL) & (below == GAS))
    assert not np.any((above == BRINE) & (below > BRINE))


def test_depth_is_that_of_the_earth(earth, field, result):
    depth, time = field.depth(result), result.places.time
    top = [np.interp(t, time, column) for t, column in zip(earth.tops[0], depth.T, strict=True)]
    assert np.sqrt(np.mean((top - earth.top_depth) ** 2)) < 10
    crest = earth.wells["crest"].trace
    assert top[crest] == pytest.approx(earth.top_depth[crest], abs=2)


def test_the_far_side_of_a_sealing_fault_stays_wet(earth, result):
    # Were the trap full, sand A would hold this much oil there.
    lost = (2108 - earth.top_depth).clip(0) * (earth.thickness["oil"] == 0)
    beyond = (lost > 5) & (np.arange(len(lost)) % reservoir.SIDE > 17)
    assert pz.thickness(result, "oil", unit="m").mean[beyond].sum() < 0.25 * lost[beyond].sum()


def test_a_set_contact_and_a_depth_map_are_used_and_saved(earth, given, tmp_path):
    rows = np.c_[given["horizons"]["A"][:, :2], earth.top_depth]
    field = pz.calibrate(**with_wells(given, "crest", "dry"), depths={"A": (rows, 0)})
    with pytest.warns(UserWarning, match="the wells put it between"):
        field.contacts["A", "gas"] = 2060
    field.save(tmp_path / "field.npz")
    field = pz.load_field(tmp_path / "field.npz", given["stacks"])
    assert field.contacts["A", "gas"].evidence == "set by you"
    result = field.invert(niter=12)
    depth = field.depth(result)
    in_a = result.facies[:, GAS] * (depth < 2100)
    # A sample is 5 m thick, and its depth is that of its end.
    assert 2060 < depth[in_a > 0].max() < 2066
    del field.contacts["A", "gas"]
    assert "crest" in field.contacts["A", "gas"].evidence


def test_a_survey_has_the_contacts_of_memory(field, tmp_path):
    options = {"lateral": None, "niter": 8, "window": ("A", "C"), "margin": 0.04}
    survey = field.invert_survey(tmp_path, chunk_size=200, **options)
    whole = field.invert(**options)
    for name in ("gas", "oil"):
        ours, theirs = (pz.thickness(x, name, unit="m").range for x in (survey, whole))
        np.testing.assert_allclose(ours, theirs, rtol=0.02)


def test_wells_that_disagree_are_not_averaged(given):
    inline, crossline, logs = given["wells"]["flank"]
    wells = given["wells"] | {"flank": (inline, crossline, replace(logs, tvd=logs.tvd + 12))}
    with pytest.warns(UserWarning, match="disagree: .*flank at 211"):
        contact = pz.calibrate(**given | {"wells": wells}).contacts["A", "oil"]
    assert contact.depth is None
    assert contact.logged["flank"] - contact.logged["north"] == pytest.approx(12, abs=1)


def test_the_blind_test_takes_its_contacts_from_the_other_wells(appraised):
    errors = []
    for contacts in (True, False):
        report = appraised.blind_test(contacts=contacts)
        errors.append(np.abs(report.thickness - report.logged_thickness).sum())
    assert errors[0] < errors[1]


def test_added_fluids_take_part(given):
    inline, crossline, logs = given["wells"]["dry"]
    dry = given | {"wells": {"dry": (inline, crossline, logs)}, "names": ["shale", "brine"]}
    field = pz.calibrate(**dry | {"fluids": ["oil", "brine"]})
    with pytest.raises(ValueError, match=r"fluids has 'oil'.*with_fluid"):
        field.invert()
    field.prior = field.prior.with_fluid("brine", "oil", porosity=0.28, name="oil")
    field.prior = field.prior.with_fluid("brine", "gas", porosity=0.28, name="gas")
    assert [fluid for zone, fluid in field.contacts if zone == "A"] == ["gas", "oil"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fluids": ["brine", "oil", "gas"]}, "lightest fluid first"),
        ({"fluids": ["water"]}, "Name facies of one rock"),
        ({"fluids": None, "depths": {}}, "depths has no effect"),
        ({"depths": {"Z": (np.ones((4, 3)), 1)}}, "names no horizon"),
        ({"depths": {"A": ([[110, 209, 6700]], 1)}}, "Give the map in m"),
    ],
)
def test_bad_fluids_and_maps_are_named(given, change, message):
    with pytest.raises(ValueError, match=message):
        pz.calibrate(**with_wells(given, "crest") | change)


def test_contacts_cannot_be_set_out_of_order(field):
    with pytest.raises(ValueError, match="lighter fluid must lie above"):
        field.contacts["A", "oil"] = 2050
    with pytest.raises(KeyError, match="Choose from"):
        field.contacts["A", "brine"] = 2050
