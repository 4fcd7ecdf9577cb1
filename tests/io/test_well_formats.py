"""LAS in all its forms, the exports of Petrel, paths of positions, and the cost of reading."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pylops_zoeppritz as pz
from tests.support.well_texts import CURVES, LOGS, las, rows, save, table

LAS_3 = """~Version
VERS. 3.0 :
WRAP. NO :
DLM . COMMA :
~Well
STRT.M 1000 :
STOP.M 1000.5 :
NULL. -999.25 :
WELL. "A 1" : Well {S}
~Core_Definition
DEPT.FT : Core depth {F}
RHOB.G/CC : {F}
~Core_Data | Core_Definition
1,2.65
2,2.65
~Log_Parameter
BS.IN 8.5 : Bit {F} | Run[1]
~Log_Definition
DEPT.M : Depth {F}
LITH. : Rock {S}
DT.US/F : {F10.4} | Run[1]
DTS.US/F : {F}
RHOB.G/CC : {F}
~Log_Data | Log_Definition
1000,"sand, fine",100,200,2.3
1000.5,,100,,2.3
~Inclinometry_Definition
MD.FT :
INCL.DEG :
AZIM.DEG :
~Inclinometry_Data | Inclinometry_Definition
0,60,10
10000,60,10
~Shots_Definition
DEPT.M : Measured depth
TIME.MS : One-way time
~Shots_Data | Shots_Definition
1030,500
2030,900
"""
PETREL_SHOTS = """# Petrel checkshots format
# Unit in X and Y direction: m
# Unit in depth: ft
VERSION 1
BEGIN HEADER
X
Y
Z
TWT picked
MD
Well
FLOAT,Average velocity
END HEADER
5.5 7.5 100.0 10.0 0.0 "W 1" -999
5.5 7.5 -2900.0 -1000.0 3000.0 "W 1" 5800.0
5.5 7.5 -5900.0 -1800.0 6000.0 "W 1" 6555.5
9.5 7.5 -2900.0 -900.0 3000.0 "007" 6444.4
9.5 7.5 -5900.0 -1700.0 6000.0 "007" 6941.2
"""
PETREL_PATH = """# WELL TRACE FROM PETREL
# WELL NAME:              W 1
# WELL DATUM (KB, Kelly bushing, from MSL): 30.0 (ft)
# MD AND TVD ARE REFERENCED (=0) AT WELL DATUM AND INCREASE DOWNWARDS
# DX DY ARE GIVEN IN GRID NORTH IN m-UNITS
# DEPTH (Z, tvd_z) GIVEN IN ft-UNITS
#==========
   MD   X   Y   Z   TVD   DX   DY   AZIM_TN   INCL   DLS   AZIM_GN
#==========
0 5 7 30 0 0 0 1 60 0 0
1000 5 271 -470 500 0 264 1 60 0 0
"""


@pytest.mark.parametrize("delimiter", [",", "\t", ";", ", "])
def test_each_reader_finds_its_section_of_las_3(tmp_path, delimiter):
    path = save(tmp_path, LAS_3.replace(",", delimiter))
    well = pz.read_well(path)
    assert well.name == "A 1"
    assert_allclose(well.logs, [LOGS, [3048, np.nan, 2300]])
    assert_allclose(pz.read_deviation(path).tvd(3000), 1500)
    shots = pz.read_checkshots(path)
    assert_allclose([shots.depth, shots.time], [[1030, 2030], [1, 1.8]])


def test_two_runs_of_las_3_are_not_taken_for_one(tmp_path):
    run = LAS_3[LAS_3.index("~Log_Definition") : LAS_3.index("~Incl")]
    run = run.replace("Definition", "Definition[2]").replace("Data", "Data[2]")
    path = save(tmp_path, LAS_3 + run.replace("DT.", "DTCO.").replace(",100,", ",80,"))
    with pytest.raises(ValueError, match=r"both ~LOG_DATA and ~LOG_DATA\[2\]"):
        pz.read_well(path)
    with pytest.warns(UserWarning, match=r"Only ~LOG_DATA\[2\] is read"):
        assert_allclose(pz.read_well(path, vp="DTCO").logs[:, 0], 3810)


@given(
    delimiter=st.sampled_from([" ", ",", ", ", ";", "\t", "\t\t"]),
    decimal=st.sampled_from(".,"),
    end=st.booleans(),
    gap=st.sampled_from(
        ["-1.#IND", "1.#QNAN0", "1.#INF00e+000", "-nan(ind)", "NaNQ", "-Infinity", "inf", "*****"]
    ),
)
def test_las_data_however_they_were_printed(tmp_path_factory, delimiter, decimal, end, gap):
    data = rows(4)
    data[0][2] = gap
    body = table([[*row, ""] if end else row for row in data], delimiter)
    body = body if "," in delimiter else body.replace(".", decimal)
    well = pz.read_well(save(tmp_path_factory.getbasetemp(), las(["-" * 9, *CURVES], []) + body))
    assert_allclose(well.logs, [[3048, np.nan, 2300], LOGS, LOGS, LOGS])
    assert_allclose(well.depth, [1000, 1000.5, 1001, 1001.5])


@pytest.mark.parametrize("name", ["007", "1.10", "12E3", "1_2", "A:1", "1,5"])
@pytest.mark.parametrize(("version", "line"), [("2.0", "{} : WELL"), ("1.2", "WELL : {}")])
def test_well_names_stay_text(tmp_path, name, version, line):
    text = las(CURVES, rows(), f"WELL. {line.format(name)}").replace("2.0", version, 1)
    assert pz.read_well(save(tmp_path, text), well=name).name == name


@pytest.mark.parametrize("curve", ["TDEP ..1IN", "TDEP.0.1in", "TDEP.0.1 in"])
def test_depth_in_tenths_of_an_inch(tmp_path, curve):
    path = save(tmp_path, las([curve, *CURVES[1:]], rows(2, 400_000, 60)))
    assert_allclose(pz.read_well(path).depth, [1016, 1016.1524])


def test_petrel_checkshots(tmp_path):
    path = save(tmp_path, PETREL_SHOTS)
    for options in ({}, {"depth": "Z", "elevation": 30.48}):
        shots = pz.read_checkshots(path, well="W 1", **options)
        assert_allclose([shots.depth, shots.time], [[0, 914.4, 1828.8], [-0.01, 1, 1.8]], atol=1e-9)
    assert_allclose(pz.read_checkshots(path, well="007").time, [0.9, 1.7])


@pytest.mark.parametrize("options", [{}, {"tvd": "TVD"}, {"tvd": "Z"}, {"well": "W 1"}])
def test_petrel_paths(tmp_path, options):
    assert_allclose(pz.read_deviation(save(tmp_path, PETREL_PATH), **options).tvd(300), 150)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("X,Y,TVD (m),MD (m)\n0,0,0,0\n0,0,1000,1000\n300,0,1400,1500", {}),
        ("X,Y,TVD (m),MD (m)\n0,0,0,0\n,,1000,1000\n300,0,1400,1500", {}),
        ("MD (m),Z\n0,30\n1000,-970\n1500,-1370", {}),
        ("MD (m),TVDSS (m)\n1000,970\n1500,1370", {"elevation": 30}),
        ("MD,TVD,Z\n1500,1400,-1370\n1000,1000,-970", {"elevation": 30, "depth_unit": "m"}),
        ("1000 1000\n1500 1400", {"md": 0, "tvd": 1, "depth_unit": "m"}),
    ],
)
def test_paths_of_positions(tmp_path, text, options):
    path = pz.read_deviation(save(tmp_path, text), **options)
    assert_allclose(path.tvd([500, 1250, 1550]), [500, 1200, 1440])


def test_a_path_without_measured_depth_is_summed(tmp_path):
    path = save(tmp_path, "X (m),Y (m),Z (m)\n0,0,30\n0,0,-970\n300,0,-1370")
    with pytest.warns(UserWarning, match="summed along straight lines"):
        survey = pz.read_deviation(path, elevation=30)
    assert_allclose([survey.md, survey.azimuth], [[0, 1000, 1500], [0, 0, 90]])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("MD (m),TVDSS (m)\n1000,970\n1500,1370", {}, "Pass elevation="),
        ("MD,TVD\nm,m MSL\n1000,970\n1500,1370", {}, "Pass elevation="),
        ("MD (m),TVD\n0,0\n1000,3280", {}, "one unit"),
        (PETREL_PATH, {"elevation": 30}, "Leave it out"),
        (PETREL_PATH, {"tvd": "Z", "azimuth": "AZIM_GN"}, "either tvd="),
    ],
)
def test_positions_are_not_guessed(tmp_path, text, options, message):
    with pytest.raises(ValueError, match=message):
        pz.read_deviation(save(tmp_path, text), **options)


@pytest.mark.parametrize("head", [las(CURVES, []), "MD_m DT_us/ft DTS_us/ft RHOB\n"], ids=len)
def test_memory_is_within_five_times_the_file(tmp_path, head):
    path = save(
        tmp_path, head + "".join(f"{i / 8:.4f} 100.00 200.00 2.300\n" for i in range(50_000))
    )
    tracemalloc.start()
    try:
        pz.read_well(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 5 * path.stat().st_size


def test_an_array_log_of_one_mnemonic_is_passed_over(tmp_path):
    text = las(CURVES + ["WF.MV"] * 990, [row + [1] * 990 for row in rows(2)])
    assert_allclose(pz.read_well(save(tmp_path, text)).logs, [LOGS, LOGS])
