"""Wells, checkshots and deviation surveys, from files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pylops_zoeppritz.io import Well, read_checkshots, read_deviation, read_well

HEADER = """~Version
VERS. 2.0 :
WRAP. NO :
~Well
STRT.F 1000.0 :
STOP.F 1002.0 :
STEP.F 1.0 :
NULL. -1.5 :
WELL. Åsgard 1 : name
~Curve
DEPT.F :
DT.US/F :
DTS.US/M :
RHOB.G/C3 :
~A
"""
ROWS = ["1000.0 100.0 500.0 2.25", "1001.0 80.0 -1.5 2.5", "1002.0 60.0 400.0 -999"]
LAS = HEADER + "\n".join(ROWS)
CSV = "DEPT,DT,DTS,RHOB\nft,µs/ft,us/m,g/cm³\n" + "\n".join(ROWS).replace(" ", ",")
CSV = CSV.replace("-1.5", "")
DEPTH = [304.8, 305.1048, 305.4096]
LOGS = np.array([[3048, 2000, 2250], [3810, np.nan, 2500], [5080, 2500, np.nan]])


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "well.txt"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def assert_is_the_well(well):
    assert_allclose(well.depth, DEPTH)
    assert_allclose(well.logs, LOGS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(save, encoding, newline):
    assert_is_the_well(read_well(save(CSV.replace("\n", newline), encoding)))
    well = read_well(save(LAS.replace("\n", newline), encoding))
    assert_is_the_well(well)
    assert well.name == "Åsgard 1"
    assert well.curves == {"depth": "DEPT", "vp": "DT", "vs": "DTS", "rho": "RHOB"}


FORMS = {
    "lower case": LAS.lower(),
    "tabs": LAS.replace(" ", "\t"),
    "upward": HEADER + "\n".join(ROWS[::-1]),
    "wrapped": HEADER.replace("NO", "YES") + "\n".join(r.replace(" ", "\n", 1) for r in ROWS),
    "run-on null": LAS.replace(" -999", "-999"),
    "repeated row": LAS + "\n" + ROWS[-1],
    "decimal commas": HEADER + "\n".join(ROWS).replace(".", ","),
    "semicolons": "Logs;;;\n;;;\n" + CSV.replace(",", ";").replace(".", ","),
    "upper case": CSV.upper(),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_give_the_clean_result(save, form):
    assert_is_the_well(read_well(save(FORMS[form])))


@pytest.mark.parametrize(
    ("old", "new", "message", "remedy"),
    [
        ("DT.US/F", "DT.KM/S", "DT is labelled 'km/s'.*'vp': 'us/ft'", {"units": {"vp": "us/ft"}}),
        ("DTS.US/M", "DTS.", "DTS has no unit", {"units": {"dts": "us/m"}}),
        ("DTS.US/M", "DTS.US/F", "median vp/vs", {"units": {"vs": "us/m"}}),
        ("DEPT.F", "DEPT.M", "but F in STRT", {"units": {"depth": "ft"}}),
        ("DTS.", "DT.", "vp=1 or vp=2", {"vp": 1, "vs": 2}),
        ("DEPT.", "TVD.", "no measured depth", {"depth": "TVD"}),
    ],
)
def test_each_remedy_works(save, old, new, message, remedy):
    path = save(LAS.replace(old, new))
    with pytest.raises(ValueError, match=message):
        read_well(path)
    assert_is_the_well(read_well(path, **remedy))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("80.0 ", "", "line 17, starts a row of 3 values"),
        ("80.0", "8O.0", "line 17: DT is '8O.0'"),
        ("1001.0", "1003.0", "line 18: the depth turns back"),
        ("STOP.F 1002.0", "STOP.F 1e15", "claim 1e\\+15 rows"),
        ("~A", "X.M :\n" * 5000 + "~A", "lists 5004 curves"),
        ("~A", "~Other", "no data under ~A"),
        ("~Curve", "~Core_Definition", "lists 0 curves.*LAS 3.0"),
    ],
    ids=range(7),
)
def test_damaged_files_are_refused(save, old, new, message):
    with pytest.raises(ValueError, match=message):
        read_well(save(LAS.replace(old, new)))


def test_missing_logs_are_left_out_or_estimated(save):
    assert np.isnan(read_well(save(LAS), vs=False, rho=False).logs[:, 1:]).all()
    with pytest.warns(UserWarning, match="no shear log.*SLOW.*vs=False"):
        assert np.isnan(read_well(save(LAS.replace("DTS.", "SLOW."))).logs[:, 1]).all()
    assert_is_the_well(read_well(save(LAS.replace("DTS.", "SLOW.")), vs="slow"))
    with (
        pytest.warns(UserWarning, match="Vp/Vs of an inversion then rests on that assumption"),
        pytest.warns(UserWarning, match="discards the measured (DTS|RHOB)"),
    ):
        vp, vs, rho = read_well(save(LAS), vs="mudrock", rho="gardner").logs.T
    assert_allclose(vs, 0.8621 * vp - 1172.4, rtol=1e-3)
    assert_allclose(rho, 230 * (vp / 0.3048) ** 0.25, rtol=2e-3)  # Gardner's form, in ft/s.


def test_unphysical_values_become_gaps_with_a_warning(save):
    path = save(LAS.replace("80.0", "0"))
    with pytest.warns(UserWarning, match="DT is outside.*line 17"):
        assert np.isnan(read_well(path).logs[1, 0])
    assert np.isnan(read_well(path, null=0).logs[1, 0])


def test_a_file_cut_short_warns(save):
    with pytest.warns(UserWarning, match="cut short"):
        read_well(save(LAS.replace("STOP.F 1002", "STOP.F 1500")))


def test_a_well_from_arrays_is_checked_and_copied():
    logs = LOGS.copy()
    assert not np.shares_memory(Well(DEPTH, logs).logs, logs)
    assert logs.flags.writeable
    with pytest.raises(ValueError, match="Use m/s"):
        Well(DEPTH, LOGS / 1000)
    with pytest.raises(ValueError, match=r"depth\[1\]"):
        Well(DEPTH[::-1], LOGS)


@pytest.mark.parametrize(
    ("text", "options", "kind"),
    [
        ("MD (m),TWT (ms)\n304.8,300\n609.6,550", {}, "md"),
        ("tvd_ft owt_s\n2000 0.275\n1000 0.15", {}, "tvd"),
        ("TVDSS [m];TWT [s]\n-279,8;0,3\n-584,6;0,55", {"elevation": 25}, "tvd"),
        ("TVDSS [m],TWT [s]\n-95.2,0.3\n209.6,0.55", {"elevation": 400}, "tvd"),
        ("MD,TWT\nm,ms\n304.8,299\n304.8,301\n400,-999.25\n609.6,550", {}, "md"),
    ],
)
def test_checkshots(save, text, options, kind):
    shots = read_checkshots(save(text), **options)
    assert_allclose([shots.depth, shots.time], [[304.8, 609.6], [0.3, 0.55]])
    assert shots.depth_kind == kind


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Depth,Time\n300,0.3\n600,0.5", {}, "depth_kind=.*depth_unit=.*time_unit=.*two_way="),
        ("300,0.3\n600,0.5", {}, "Choose with depth="),
        ("TVDSS (m),TWT (s)\n300,0.3\n600,0.5", {}, "elevation="),
        ("MD (m),TWT (s)\n300,0.3\n600,0.5", {"elevation": 25}, "Leave it out"),
        ("MD (m),TWT (s)\n300,300\n600,500", {}, "mean velocity of 3 m/s"),
        ("MD (m),TWT (s)\n300,0.3\n600,0.5\n700,0.4", {}, "line 4: the time at 700 m"),
    ],
)
def test_checkshots_are_not_guessed(save, text, options, message):
    with pytest.raises(ValueError, match=message):
        read_checkshots(save(text), **options)


def test_deviation_columns_and_units(save):
    survey = read_deviation(save("Azimuth,MD (ft),Incl\n10,0,0\n20,1000,30"))
    assert_allclose([survey.md, survey.inclination], [[0, 304.8], [0, 30]])
    bare = save("0 0 0\n100 20 10")
    with pytest.raises(ValueError, match="md=, inclination=, azimuth="):
        read_deviation(bare, depth_unit="m")
    with pytest.raises(ValueError, match="depth_unit="):
        read_deviation(bare, md=0, inclination=2, azimuth=1)
    assert read_deviation(bare, md=0, inclination=2, azimuth=1, depth_unit="m").azimuth[1] == 20


@pytest.mark.parametrize(
    ("name", "options", "metres"),
    [
        ("las/P-135_out.LAS", {}, 1),
        ("las/Torosa1Decim.LAS", {}, 1),
        ("las/qsi_well_5.las", {"units": {"vp": "us/ft", "vs": "us/ft"}}, 1),
        ("las/university_6-17.las", {"vs": False}, 0.3048),
        ("poseidon/Boreas1Decim.las", {}, 1),
    ],
)
def test_public_wells_agree_with_lasio(public, name, options, metres):
    import lasio

    well, las = read_well(public / name, **options), lasio.read(public / name, encoding="latin-1")
    assert_allclose(well.depth, las.index * metres)
    assert_allclose(well.logs[:, 0], 304_800 / las[well.curves["vp"]])
    assert_allclose(well.logs[:, 2], 1000 * las[well.curves["rho"]])
    if "vs" in well.curves:
        assert_allclose(well.logs[:, 1], 304_800 / las[well.curves["vs"]])


def test_public_wells_that_lack_something_say_so(public):
    with pytest.raises(ValueError, match=r"VP is labelled 'km/s'.*'vp': 'us/ft', 'vs': 'us/ft'"):
        read_well(public / "las/qsi_well_5.las")
    with pytest.warns(UserWarning, match="no shear log"):
        read_well(public / "las/university_6-17.las")
    with (
        pytest.warns(UserWarning, match="cut short"),
        pytest.raises(ValueError, match=r"no sonic log.*DT holds only nulls"),
    ):
        read_well(public / "las/cwls_1.2_sample_wrapped.las")
