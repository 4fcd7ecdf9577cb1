"""The unit that a file gives its coordinates is read, can be overruled, and is written again."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pylops_zoeppritz as pz
from pylops_zoeppritz.io import places_of, save_stacks, survey_points
from tests.support.segy_files import grid, write_gathers, write_segy, write_stacks

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
INLINE, CROSSLINE = grid(range(4), range(4))
WAV, THETA = np.array([-0.3, 0.4, 1, 0.4, -0.3]), [8, 22, 35]
MODEL = np.repeat([[3000.0, 1500, 2300], [3300, 1700, 2400]], 15, axis=0)
DATA = np.repeat((pz.PrestackModelling(WAV, THETA, 30) @ MODEL)[..., None], 16, axis=2)
# Bins of 0.001 degrees, across a whole minute. At 60 N, a degree is 55,800 by 111,412 m.
SECONDS = np.array([-3 * 3600 - 55 - 3.6 * CROSSLINE, 60 * 3600 - 5 + 3.6 * INLINE])
SIDES = np.array([55.8, 111.412])
METRES = np.array([4e5 + SIDES[0] * CROSSLINE, 6e6 + SIDES[1] * INLINE])
SIZE = np.abs(SECONDS)
DMS = np.sign(SECONDS) * (SIZE // 3600 * 10000 + SIZE // 60 % 60 * 100 + SIZE % 60)
# The coordinates, their divisor, the coordinate units and the measurement system.
FILES = {
    "m": (METRES, 100, 1, 1),
    "ft": (METRES / 0.3048, 100, 0, 2),
    "arcsec": (SECONDS, 100, 2, 1),
    "deg": (SECONDS / 3600, 10000, 3, 2),
    "dms": (DMS, 100, 4, 0),
    None: (METRES, 100, 1, 0),
}


def headers(xy, divisor, code, system):
    x, y = np.rint(xy * divisor)
    return {"fields": {181: x, 185: y, 71: -divisor, 89: code}, "binary": {3255: system}}


def written(folder, *stated, **options):
    return write_stacks(folder, DATA, THETA, INLINE, CROSSLINE, **headers(*stated), **options)


@pytest.mark.parametrize("unit", FILES)
@pytest.mark.parametrize("endian", "<>")
def test_a_bin_has_one_size_in_every_unit(tmp_path, unit, endian):
    read = pz.read_stacks(written(tmp_path, *FILES[unit], endian=endian))
    saved = pz.read_stacks(dict(enumerate(save_stacks(read, tmp_path / "saved").paths)))
    for stacks in (read, saved):
        assert stacks.xy_unit == unit
        places = places_of(stacks)
        assert places.bin() == (pytest.approx(SIDES.prod(), rel=1e-3), 2)
        for xy in (places.on_ground(np.c_[INLINE, CROSSLINE]), survey_points(stacks)[:, 2:]):
            assert_allclose(np.ptp(xy, axis=0), 3 * SIDES, rtol=1e-3)


def test_gathers_have_their_unit(tmp_path):
    stated = {"fields": {181: 7, 185: 9}, "binary": {3255: 2}}
    path = write_gathers(tmp_path / "g.sgy", DATA, THETA, INLINE, CROSSLINE, **stated)
    assert [pz.read_gathers(path, xy_unit=unit).xy_unit for unit in (None, "m")] == ["ft", "m"]


def test_fine_degrees_across_the_date_line_are_saved_without_loss(tmp_path):
    x, y = (359.99987 + 0.00013 * CROSSLINE) % 360 - 180, 60 + 0.00013 * INLINE
    stacks = replace(pz.read_stacks(written(tmp_path, *FILES["deg"])), x=x, y=y)
    saved = pz.read_stacks(dict(enumerate(save_stacks(stacks, tmp_path / "saved").paths)))
    assert places_of(saved).bin()[0] == pytest.approx(0.13**2 * SIDES.prod(), rel=1e-3)


@pytest.mark.parametrize(("code", "doubt"), [(2, "no longitudes"), ([1, 3] * 8, "differs")])
def test_a_doubtful_header_is_named_until_it_is_overruled(tmp_path, code, doubt):
    paths = written(tmp_path, METRES, 100, code, 1)
    with pytest.warns(match=f"stack..sgy.*{doubt}.*xy_unit"):
        assert pz.open_stacks(paths).xy_unit == "m"
    done = pz.invert_survey(paths, WAV, MODEL, tmp_path / "out", snr=50, show=False, xy_unit="ft")
    assert pz.open_stacks({0: done.paths["vp"]}).xy_unit == "ft"


def test_files_that_disagree_are_named(tmp_path):
    paths = written(tmp_path, *FILES["ft"])
    write_segy(paths[22], DATA[:, 1].T, INLINE, CROSSLINE, **headers(*FILES["m"]))
    with pytest.warns(match="stack0.sgy has ft, .*stack1.sgy has m"):
        assert pz.open_stacks(paths).xy_unit == "ft"
    assert pz.open_stacks(paths, xy_unit="ft").xy_unit == "ft"
