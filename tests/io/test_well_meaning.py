"""What the numbers of a well file mean: their well, datum, sign and nulls."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pylops_zoeppritz as pz
from tests.support.well_texts import CURVES, LOGS, las, rows, save, table

pytestmark = pytest.mark.filterwarnings("error")

A, B = "1000,1000\n2000,1800\n", "1000,800\n2000,1500\n"
HEAD = "MD (m),TWT (ms)\n"


def labelled(text, *labels):
    return "".join(f"{a},{b}\n" for a, b in zip(labels, text.split(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Well," + HEAD + labelled(A + B, "07", "07", "7", "7"),
        "UWI," + HEAD + "07,1000,1000\n7,1000,800\n07,2000,1800\n7,2000,1500",
        "Well name," + HEAD + labelled(A + B, "07", "", "7", ""),
        "Well,Wellbore," + HEAD + labelled(A + B, "A,07", "A,07", "A,7", "A,7"),
        "Name," + HEAD + "07,1000,1000\n7,1000,800\n07,2000,1800\n7,2000,1500",
        f"# WELL NAME: 07\n{HEAD}{A}# WELL NAME: 7\n{HEAD}{B}",
        f"Well: 07,\n{HEAD}{A}\nWell:,7\n{B}",
        las(["WELL.", "MD.M", "TWT.MS"], []) + labelled(A + B, "07", "07", "7", "7"),
    ],
)
def test_wells_are_named_and_chosen(tmp_path, text):
    path = save(tmp_path, text)
    with pytest.raises(ValueError, match=r"2 wells: '07', '7'.*well="):
        pz.read_checkshots(path)
    assert_allclose(pz.read_checkshots(path, well="07").time, [1, 1.8])
    assert_allclose(pz.read_checkshots(path, well="7").time, [0.8, 1.5])
    with pytest.raises(ValueError, match="no well 'C'"):
        pz.read_checkshots(path, well="C")


def test_wells_under_any_heading_are_told_from_formations(tmp_path):
    path = save(tmp_path, "Puits," + HEAD + labelled(A + B, *"AABB"))
    with pytest.raises(ValueError, match="2 wells"):
        pz.read_checkshots(path)
    assert_allclose(pz.read_checkshots(path, well="b").time, [0.8, 1.5])
    path = save(tmp_path, "Zone," + HEAD + labelled(A + "2500,2100\n3000,2400", *"AABB"))
    assert len(pz.read_checkshots(path).time) == 4
    with pytest.warns(UserWarning, match="several wells"):
        pz.read_checkshots(save(tmp_path, HEAD + A + B))
    with pytest.warns(UserWarning, match="line 4: the depth starts again"):
        pz.read_checkshots(save(tmp_path, HEAD + A + "1500,1300\n2500,2100"))


def test_a_second_header_with_other_units_is_refused(tmp_path):
    path = save(tmp_path, f"# Well: A\n{HEAD}{A}# Well: B\n# MD (ft),TWT (ms)\n{B}")
    with pytest.raises(ValueError, match="line 6, gives other columns or units"):
        pz.read_checkshots(path, well="B")


def test_a_datum_may_stand_in_a_column(tmp_path):
    path = save(tmp_path, "Datum,TVD (m),TWT (ms)\n" + labelled(A, "MSL", "MSL"))
    assert_allclose(pz.read_checkshots(path, elevation=25).depth, [1025, 2025])


@pytest.mark.parametrize("delimiter", ["\t", ", ", " ; ", " | "])
def test_a_name_may_hold_a_space_and_a_number(tmp_path, delimiter):
    text = "Well," + HEAD + labelled(A + B, "W 1", "W 1", "W 2", "W 2")
    path = save(tmp_path, text.replace(",", delimiter))
    assert_allclose(pz.read_checkshots(path, well="W 2").time, [0.8, 1.5])


def test_logs_and_paths_are_chosen_by_well(tmp_path):
    data = [["A", *row] for row in rows(2)] + [["B", *row] for row in rows(2, 1001)]
    path = save(tmp_path, "WELL MD_m DT_us/ft DTS_us/ft RHOB\n" + table(data))
    well = pz.read_well(path, well="B")
    assert (well.name, well.depth.tolist()) == ("B", [1001, 1001.5])
    path = save(tmp_path, "WELL MD_m INC AZI\nA 0 0 0\nA 100 0 0\nB 0 60 0\nB 100 60 0")
    assert_allclose(pz.read_deviation(path, well="B").tvd(100), 50)
    with pytest.raises(ValueError, match="names none"):
        pz.read_checkshots(save(tmp_path, HEAD + A), well="A")


TVD = "TVD (m),TWT (ms)\n"


@pytest.mark.parametrize(
    "head",
    [
        "TVD,TWT\nm MSL,ms\n",
        "TVD,TWT\nmSS,ms\n",
        "Depth,TWT\nm TVDSS,ms\n",
        "TVD,TWT\nbelow MSL,\nm,ms\n",
        "TVD,TWT\nm,ms\nMSL,SRD\n",
        TVD + "(MSL),\n",
        "TVD (m below sea level),TWT (ms)\n",
        "# All depths are subsea\n" + TVD,
        "# KB elevation 25 m  Depths relative to LAT\n" + TVD,
        "Depth datum,Mean Sea Level\n" + TVD,
        "Datum: MSL\n" + TVD,
        "# Depths and TWT are relative to MSL\n" + TVD,
        "# MD from KB, TVD from M.S.L.\n" + TVD,
        "# TVD below ground level\n" + TVD,
        las(["TVD.M : vertical depth below MSL", "TWT.MS"], []),
        las(["DEPT.M : TVDSS", "TWT.MS"], []),
        las(["TVD.M", "TWT.MS"], [], "LMF. MSL : Log measured from"),
        las(["TVD.M", "TWT.MS", "~Other", "Depths are below sea level."], []),
    ],
)
def test_a_datum_is_heard_wherever_it_is_stated(tmp_path, head):
    path = save(tmp_path, head + A)
    with pytest.raises(ValueError, match=r"Pass elevation=.*sea level"):
        pz.read_checkshots(path)
    with pytest.warns(UserWarning, match="elevation="):
        pz.read_checkshots(path, depth_kind="tvd")
    assert_allclose(pz.read_checkshots(path, elevation=25).depth, [1025, 2025])


@pytest.mark.parametrize(
    "head",
    [
        "# KB 25 m above MSL\n# Water depth: 90 m MSL\n" + TVD,
        "# Times are relative to MSL\n# Seismic datum: MSL\n" + TVD,
        "# TVD below KB (25 m above sea level)\n" + TVD,
        "# Datum: MSL\nTVD,TWT\nm RKB,ms\n",
        "# LAT: 58 N\n# TVD is below sea level\n" + HEAD,
        las(["TVD.M", "TWT.MS"], [], "PDAT. MSL : Permanent datum\nEKB.M 25 : KB above MSL"),
    ],
)
def test_the_datum_of_something_else_is_not_applied(tmp_path, head):
    assert_allclose(pz.read_checkshots(save(tmp_path, head + A)).depth, [1000, 2000])


def test_logs_and_paths_from_sea_level_warn(tmp_path):
    path = save(tmp_path, las(["DEPT.M : below MSL", *CURVES[1:]], rows()))
    with pytest.warns(UserWarning, match="below MSL.*taken as measured depth"):
        pz.read_well(path)
    pz.read_well(path, depth="DEPT")
    with pytest.warns(UserWarning, match="MSL.*rig floor"):
        pz.read_deviation(save(tmp_path, "MD (m MSL),INC,AZI\n0,0,0\n100,0,0"))


@given(
    top=st.sampled_from([0, 1e-10, -1e-10, -0.3, -20, 20]),
    signs=st.tuples(*[st.sampled_from([1, -1])] * 3),
    name=st.sampled_from(["MD", "TVD", "TVDSS"]),
)
def test_any_convention_of_sign_gives_the_same_levels(tmp_path_factory, top, signs, name):
    levels = np.array([[top, top], [1000, 1000], [2000, 1800]])
    text = f"{name}_m TWT_ms\n" + table((levels * signs[:2])[:: signs[2]])
    options = {"elevation": 0} if name == "TVDSS" else {}
    shots = pz.read_checkshots(save(tmp_path_factory.getbasetemp(), text), **options)
    assert_allclose(np.column_stack([shots.depth, 1000 * shots.time]), levels)


@pytest.mark.parametrize("null", [999.25, 999, 9999, 32767])
def test_nulls_without_their_sign_become_gaps(tmp_path, null):
    data = rows()
    for row in data[:15]:
        row[2] = null
    with pytest.warns(UserWarning, match=f"DTS is {null} in 15"):
        logs = pz.read_well(save(tmp_path, las(CURVES, data))).logs
    assert_allclose(logs[:, 1], [np.nan] * 15 + [1524] * 5)


def test_only_a_level_out_of_line_is_taken_for_a_null(tmp_path):
    with pytest.warns(UserWarning, match="line 4: 9999 is taken for a null"):
        assert_allclose(pz.read_checkshots(save(tmp_path, HEAD + A + "2500,9999")).time, [1, 1.8])
    assert len(pz.read_checkshots(save(tmp_path, HEAD + "999,999\n1500,1400\n2000,1800")).time) == 3


def test_a_log_may_pass_through_the_value_of_a_null(tmp_path):
    data = [[z, 100, vs, 2.3] for z, vs in enumerate([990, 999, 1010])]
    path = save(tmp_path, las([*CURVES[:2], "VS.M/S", CURVES[3]], data))
    assert_allclose(pz.read_well(path).logs[:, 1], [990, 999, 1010])


@pytest.mark.parametrize("top", [999.25, 999, 998.5])
def test_a_depth_may_equal_the_null(tmp_path, top):
    path = save(tmp_path, las(CURVES, rows(4, top, 0.25), "NULL. 999.25 :"))
    assert_allclose(pz.read_well(path).depth, top + 0.25 * np.arange(4))
    path = save(tmp_path, las(CURVES, rows(1, 999.25) + rows(4, 2000), "NULL. 999.25 :"))
    with pytest.raises(ValueError, match="no depth"):
        pz.read_well(path)


@pytest.mark.parametrize(
    ("count", "gap", "chosen"), [(2, -999, "DT"), (2, 0, "DT"), (15, "NaN", "DTCO")]
)
def test_a_nearly_empty_curve_yields_to_a_full_one(tmp_path, count, gap, chosen):
    data = [[*row, 100 if i < count else gap] for i, row in enumerate(rows())]
    well = pz.read_well(save(tmp_path, las([*CURVES, "DTCO.US/F"], data)))
    assert well.curves["vp"] == chosen
    assert_allclose(well.logs[0], LOGS)
