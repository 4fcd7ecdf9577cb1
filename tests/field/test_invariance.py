"""One earth gives one volume, whatever the sampling, the band, the units and the order."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

import pylops_zoeppritz as pz

pytestmark = pytest.mark.filterwarnings("ignore:.*(no shear log|disagrees|tie is poor|few samples)")

NAMES, FOOT = ["shale", "brine", "gas"], 0.3048
PER_TRACE = ("data", "inline", "crossline", "x", "y")


@pytest.fixture(scope="module")
def dome(tmp_path_factory):
    """The arguments of `calibrate`, and the true volume."""
    project = pz.datasets.project(tmp_path_factory.mktemp("dome"), shape=(12, 12), seed=1)
    wells = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stacks = pz.read_stacks(project.stacks)
        for name in "ABC":
            well = pz.clean_logs(pz.read_well(project.logs[name]))
            labels = np.select([well["VSH"] > 0.45, well["SW"] > 0.5], [0, 1], 2)
            shots = pz.read_checkshots(project.checkshots[name])
            logs = pz.logs_to_time(well, checkshots=shots, labels=labels)
            wells[name] = (*project.heads[name], logs)
    horizons = {name: pz.read_horizon(file) for name, file in project.horizons.items()}
    given = {"stacks": stacks, "wells": wells, "horizons": horizons, "names": NAMES}
    return given, project.gas_volume


def gas(given):
    return pz.thickness(pz.calibrate(**given).invert(), "gas", unit="m").range


@pytest.fixture(scope="module")
def usual(dome):
    return gas(dome[0])


def resampled(given, dt, stretch):
    """Slow the earth down by ``stretch``, which lowers its 29 Hz, and sample it every ``dt``."""

    def later(time):
        return 1.6 + stretch * (time - 1.6)

    data = resample_poly(given["stacks"].data, round(32 * stretch), round(8000 * dt), axis=0)
    wells = given["wells"].items()
    return given | {
        "stacks": replace(given["stacks"], data=data, time=1.6 + dt * np.arange(len(data)), dt=dt),
        "wells": {n: (i, x, replace(w, time=later(w.time))) for n, (i, x, w) in wells},
        "horizons": {n: np.c_[p[:, :2], later(p[:, 2])] for n, p in given["horizons"].items()},
    }


@pytest.mark.parametrize(
    ("hz", "intervals"), [(29, (4, 2, 1)), (19, (4, 2)), (12, (4, 2)), (45, (4, 2, 1))]
)
def test_the_volume_is_the_same_at_any_sampling(dome, usual, hz, intervals):
    stretch = round(32 * 29 / hz) / 32
    found = [
        usual if (hz, ms) == (29, 4) else gas(resampled(dome[0], ms / 1000, stretch))
        for ms in intervals
    ]
    low, middle, high = np.transpose(found) / (stretch * dome[1])
    assert middle.max() < 1.06 * middle.min()
    assert (high - low).max() < 1.5 * (high - low).min()
    np.testing.assert_allclose(middle, 1, atol=0.15)


def renumbered(given, order):
    wells, numbers = given["wells"].items(), np.r_[np.argsort(order), -1]
    return given | {
        "names": [NAMES[k] for k in order],
        "wells": {
            name: (i, x, replace(w, labels=numbers[np.nan_to_num(w.labels, nan=-1).astype(int)]))
            for name, (i, x, w) in wells
        },
    }


def regridded(given, move):
    """Give every place other line numbers, and sort the traces by them."""
    stacks = given["stacks"]
    inline, crossline = move(stacks.inline, stacks.crossline)
    stacks, order = (
        replace(stacks, inline=inline, crossline=crossline),
        np.lexsort((crossline, inline)),
    )
    return given | {
        "stacks": replace(stacks, **{n: getattr(stacks, n)[..., order] for n in PER_TRACE}),
        "wells": {name: (*move(i, x), logs) for name, (i, x, logs) in given["wells"].items()},
        "horizons": {
            name: np.column_stack([*move(p[:, 0], p[:, 1]), p[:, 2]])
            for name, p in given["horizons"].items()
        },
    }


def in_feet(given):
    stacks = given["stacks"]
    return given | {
        "stacks": replace(stacks, x=stacks.x / FOOT, y=stacks.y / FOOT, xy_unit=None),
        "xy_unit": "ft",
    }


def far_first(given):
    stacks = given["stacks"]
    return given | {"stacks": replace(stacks, data=stacks.data[:, ::-1], theta=stacks.theta[::-1])}


CHANGES = {
    "gas first": lambda given: renumbered(given, [2, 1, 0]),
    "brine first": lambda given: renumbered(given, [1, 2, 0]),
    "wells": lambda given: given | {"wells": dict(reversed(given["wells"].items()))},
    "horizons": lambda given: given | {"horizons": dict(reversed(given["horizons"].items()))},
    "stacks": far_first,
    "feet": in_feet,
    "flipped inlines": lambda given: regridded(given, lambda i, x: (300 - i, x)),
    "flipped crosslines": lambda given: regridded(given, lambda i, x: (i, 700 - x)),
    "transposed": lambda given: regridded(given, lambda i, x: (x, i)),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_volume_is_the_same_in_any_order_and_unit(dome, usual, change):
    assert gas(CHANGES[change](dome[0]))[1] == pytest.approx(usual[1], rel=0.03)


def test_a_muted_reservoir_is_unknown_and_not_dry(dome):
    given, stacks = dome[0], dome[0]["stacks"]
    patch = (stacks.inline == 106) & (stacks.crossline >= 304) & (stacks.crossline <= 306)
    shallow = stacks.crossline == 310
    muted = (stacks.time[:, None] > 1.95) & patch | (stacks.time[:, None] < 1.7) & shallow
    short = replace(stacks, data=stacks.data * ~muted[:, None])
    result = pz.calibrate(**given | {"stacks": short}).invert()
    assert (result.realizations[-80:, :, patch] == -2).all()
    with pytest.warns(UserWarning, match="muted") as caught:
        pay = pz.thickness(result, "gas")
    np.testing.assert_array_equal(np.isnan(pay.mean), patch)
    assert "3 of the" in repr(pay)
    assert f"At {shallow.sum()} traces every stack is muted" in str(caught[1].message)


@pytest.fixture(scope="module")
def levelled(dome):
    return gas(dome[0] | {"fluids": ["gas", "brine"]})


@pytest.mark.parametrize("change", ["gas first", "wells", "horizons", "feet", "transposed", "2 ms"])
def test_so_it_is_with_contacts(dome, levelled, change):
    given = resampled(dome[0], 0.002, 1) if change == "2 ms" else CHANGES[change](dome[0])
    found = gas(given | {"fluids": ["gas", "brine"]})
    assert found[1] == pytest.approx(levelled[1], rel=0.06 if change == "2 ms" else 0.03)
