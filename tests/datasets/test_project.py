"""The generated project: its files agree with its truth, and lead to the volume of its gas."""

import inspect

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.datasets._dome import reflection

pytestmark = pytest.mark.filterwarnings(
    "ignore:The stacks differ in their traces", "ignore:.*C.las has no shear log"
)


def from_files_to_a_map(project, out):
    stacks = pz.read_stacks(project.stacks)
    horizons = {name: pz.read_horizon(file) for name, file in project.horizons.items()}
    paths = {name: pz.read_deviation(file) for name, file in project.deviations.items()}
    wells = {}
    for name, file in project.logs.items():
        well = pz.clean_logs(pz.read_well(file))
        labels = np.select([well["VSH"] > 0.45, well["SW"] > 0.5], [0, 1], 2)
        shots = pz.read_checkshots(project.checkshots[name])
        logs = pz.logs_to_time(well, checkshots=shots, deviation=paths.get(name), labels=labels)
        wells[name] = (*project.heads[name], logs)
    names = ["shale", "brine", "gas"] if "A" in wells else ["shale", "brine"]
    field = pz.calibrate(stacks, wells, horizons=horizons, paths=paths, names=names)
    if "gas" not in names:
        field.prior = field.prior.with_fluid("brine", "gas", porosity=0.25, name="gas")
    blind = field.blind_test()
    done = field.invert_survey(out)
    checked = pz.check_wells(done, field.wells)
    pay = pz.thickness(done, "gas", unit="m")
    pay.write(out / "gas.txt")
    return blind, checked, pay


@pytest.mark.parametrize(("discovery", "worst"), [(True, 0.2), (False, 0.25)])
def test_a_short_listing_finds_the_volume_of_gas(tmp_path, discovery, worst):
    """The first three seeds. The default has a wide, thin rim of gas, which passes for brine.

    It is the worst of the first eight: 16 % low, or 21 % without the discovery. Its range misses,
    as one in five should.
    """
    assert len(inspect.getsourcelines(from_files_to_a_map)[0]) <= 25
    ranges = []
    for seed in range(3):
        project = pz.datasets.project(tmp_path / f"in{seed}", seed=seed, discovery=discovery)
        blind, checked, pay = from_files_to_a_map(project, out := tmp_path / f"out{seed}")
        ranges.append(pay.range / project.gas_volume)
        assert np.corrcoef(pay.mean, project.gas_thickness)[0, 1] > 0.95
        assert len(np.loadtxt(out / "gas.txt")) == len(project.gas_thickness)
        for report in (blind, checked):
            assert report.problems == []
            assert report.wells == list("ABCD" if discovery else "BCD")
            assert (report.error[:, 0] < report.start_error[:, 0]).all()
    low, middle, high = np.transpose(ranges)
    assert np.median(np.abs(middle - 1)) < 0.1
    assert np.abs(middle - 1).max() < worst
    assert np.sum((low < 1) & (high > 1)) >= 2
    assert (high - low).max() < 0.35  # A range must not hold the truth by being useless.


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return pz.datasets.project(tmp_path_factory.mktemp("project"), shape=(12, 14))


def test_its_reflection_agrees_with_the_package():
    upper, lower = np.array([2750.0, 1230, 2360]), np.array([2600.0, 1560, 2060])
    for angle in (0, 21, 34):
        assert reflection(upper, lower, angle) == pytest.approx(pz.rpp(*upper, *lower, angle))


def test_the_stacks_are_ragged_and_place_the_true_volume(small):
    with pytest.warns(UserWarning, match="stack_34.sgy lacks"):
        stacks = pz.read_stacks(small.stacks)
    assert stacks.data.shape == small.model.shape
    assert len(stacks.inline) < 12 * 14
    lines = np.c_[stacks.inline, stacks.crossline, np.ones(len(stacks.x))]
    area = abs(np.linalg.det(np.linalg.lstsq(lines, np.c_[stacks.x, stacks.y])[0][:2]))
    assert area * small.gas_thickness.sum() == pytest.approx(small.gas_volume, rel=1e-3)
    in_samples = np.sum((small.facies == 2) * small.model[:, 0] * stacks.dt / 2)
    assert in_samples == pytest.approx(small.gas_thickness.sum(), rel=0.05)


@pytest.mark.parametrize("name", "ABCD")
def test_each_well_logs_the_true_earth_along_its_path(small, name):
    stacks, well = pz.read_stacks(small.stacks), pz.read_well(small.logs[name])
    assert (well["SW"].min() < 0.5) == (name == "A")
    assert ((well["CALI"] / well["BS"]).max() > 1.2) == (name in "AB")
    assert np.isnan(well.logs[:, 1]).all() == (name == "C")
    path = pz.read_deviation(small.deviations[name]) if name == "D" else None
    shots = pz.read_checkshots(small.checkshots[name])
    logs = pz.logs_to_time(pz.clean_logs(well), checkshots=shots, deviation=path)
    inline, crossline = small.heads[name]
    true = small.model[..., (stacks.inline == inline) & (stacks.crossline == crossline)][..., 0]
    if path:
        true = pz.along_well(
            small.model, logs, path, xy_unit="m", head_lines=(inline, crossline), survey=stacks
        )
    shifts = np.linspace(-0.006, 0.006, 13)
    errors = [np.nanstd(np.log(logs.sampled(stacks.time, shift=s) / true)[:, 0]) for s in shifts]
    assert min(errors) < 0.02


def test_leaving_out_the_discovery_changes_no_other_file(small, tmp_path):
    pz.datasets.project(tmp_path, discovery=False, shape=(12, 14))
    whole = {path.name: path.read_bytes() for path in small.logs["A"].parent.iterdir()}
    kept = {name: content for name, content in whole.items() if not name.startswith("A.")}
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == kept


def test_a_folder_in_use_and_a_wrong_shape_are_refused(small, tmp_path):
    with pytest.raises(FileExistsError, match="not empty"):
        pz.datasets.project(small.logs["A"].parent)
    for shape in (20, (4, 20), (9, 9, 9)):
        with pytest.raises(ValueError, match="shape is"):
            pz.datasets.project(tmp_path, shape=shape)


def test_the_oil_field_logs_its_contacts_and_its_pores(tmp_path):
    project = pz.datasets.project(tmp_path, shape=(12, 14), oil=True)
    contacts, stacks = project.contacts, pz.read_stacks(project.stacks)
    wells = {name: pz.read_well(project.logs[name]) for name in "ABC"}
    for name, fluid, k in (("A", "gas", 2), ("B", "oil", 3), ("C", "oil", 3)):
        base = wells[name].depth[wells[name]["FACIES"] == k].max() - 25
        assert base == pytest.approx(contacts[fluid], abs=0.3)
    # The contact of oil on brine is not level in time.
    on_brine = (project.facies[:-1] == 3) & (project.facies[1:] == 1)
    assert np.ptp(stacks.time[np.nonzero(on_brine)[0]]) > 0.007
    for fluid, k in (("gas", 2), ("oil", 3)):
        rock, pores = (getattr(project, f"{fluid}_{kind}") for kind in ("volume", "pore_volume"))
        thickness = getattr(project, f"{fluid}_thickness").sum()
        assert rock == pytest.approx(thickness * 2400**2 / (11 * 13))
        in_samples = np.sum((project.facies == k) * project.model[:, 0] * stacks.dt / 2)
        assert in_samples == pytest.approx(thickness, rel=0.1)
        filled = [(w["PHIE"] * (1 - w["SW"]))[w["FACIES"] == k] for w in wells.values()]
        assert pores / rock == pytest.approx(np.concatenate(filled).mean(), rel=0.1)
