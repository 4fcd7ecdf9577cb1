"""Columns are chosen by name and unit together, in any order and among decoys."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pylops_zoeppritz as pz
from tests.support.well_texts import las, save

pytestmark = pytest.mark.filterwarnings("error")

N = 41
ROW, ONES = np.arange(N), np.ones(N)
MD, FOOT = 1000.0 + ROW, 0.3048
WAVY = 1 + 0.1 * np.sin(ROW)
MS = 4.0 * (ROW - N // 2)
RICKER = (1 - 2 * (np.pi * 0.03 * MS) ** 2) * np.exp(-((np.pi * 0.03 * MS) ** 2))
GAS, WASHOUT = abs(ROW - 10) < 2, abs(ROW - 30) < 2
RHO = np.where(GAS, 2050.0, 2400)
HOLE = np.where(WASHOUT, 13, 8.5)
REMARKS = ["Export time: 10:15", "Magnetic declination: 15 deg", "Water depth: 90 m", "Run 2"]


def spellings(names, values, **units):
    return [
        (n, u.replace("_", "/"), values * f) for n in names.split(",") for u, f in units.items()
    ]


def lengths(names, values):
    return spellings(names, values, m=1, ft=1 / FOOT)


# Each kind has the choices for each of its columns, its decoys, and a reading with its right value.
KINDS = {
    "logs": (
        [
            lengths("Depth,MD,DEPT", MD),
            spellings("VP,PVEL", 3000 * ONES, m_s=1, km_s=1e-3),
            spellings("DTS,DTSM", ONES / 1500e-6, us_m=1, us_ft=FOOT),
            spellings("RHO,Density", np.where(WASHOUT, 1900, RHO), kg_m3=1, g_cc=1e-3),
            spellings("CALI,HCAL,C2", HOLE, mm=25.4, cm=2.54, inches=1, **{"in": 1}),
        ],
        [
            ("C1", "ppm", np.where(GAS, 20000, 400)),
            ("C1", "%", np.where(GAS, 3, 0.2)),
            ("BIT", "m", MD / 4),
            ("DCOR", "m", np.where(GAS, 0.5, 0)),
            ("DENC", "kg/m3", RHO),
            ("DT", "ms", 100 * WAVY),
            ("DEN", "%", 2 * WAVY),
            ("VS", "m", 900 + ROW),
            ("TVD", "m", MD - 100),
        ],
        lambda path: (lambda w: np.c_[w.depth, w.logs])(pz.clean_logs(pz.read_well(path))),
        np.c_[MD, 3000 * ONES, 1500 * ONES, RHO],
    ),
    "checkshots": (
        [
            lengths("MD,Measured depth,MD RKB", MD),
            spellings("TWT,Two way time", MD, ms=1, s=1e-3)
            + spellings("OWT,Time one way", MD / 2, ms=1, s=1e-3),
        ],
        [
            ("TVDSS", "m", MD - 100),
            ("Z", "ms", -MD),
            ("T", "degC", 40 + ROW),
            ("Time", "min", 5 * ROW),
            ("TWT error", "ms", WAVY),
            ("Vint", "m/s", 2000 * WAVY),
        ],
        lambda path: (lambda c: np.c_[c.depth, c.time])(pz.read_checkshots(path)),
        np.c_[MD, MD / 1000],
    ),
    "path": (
        [
            lengths("MD,Depth", 50.0 * ROW),
            spellings("INC,Inclination", 1.0 * ROW, deg=1, rad=np.pi / 180),
            spellings("Azi Grid,AZIM_GN,Grid azimuth,Azimuth,True Azi", 90 * ONES, deg=1),
        ],
        [
            ("Azi Mag", "deg", 75 * ONES),
            ("Magnetic azimuth", "deg", 75 * ONES),
            ("Azimuth error", "deg", WAVY),
            ("Azi grid correction", "deg", WAVY),
            ("Mag Inc", "deg", 70 * ONES),
            ("DEV", "m", 2 * ROW),
            ("TVD", "m", 45 * ROW),
        ],
        lambda path: (lambda d: np.c_[d.md, d.inclination, d.azimuth])(pz.read_deviation(path)),
        np.c_[50 * ROW, ROW, 90 * ONES],
    ),
    "wavelet": (
        [spellings("Time,TWT,Lag", MS, ms=1, s=1e-3), [("Amplitude", "", RICKER)]],
        [
            ("Depth", "m", 1.25 * MS),
            ("Sample", "", ROW),
            ("Phase", "deg", 30 * np.sin(ROW)),
            ("Envelope", "", abs(RICKER)),
            ("Amplitude error", "", 0.1 * WAVY),
            ("Frequency", "Hz", 30 * WAVY),
        ],
        lambda path: pz.read_wavelet(path, 0.004),
        RICKER,
    ),
}


def written(columns, style, delimiter=",", remarks=()):
    """A table with its units in one of the usual places."""
    data = [[f"{x:.10g}" for x in row] for row in zip(*(c[2] for c in columns), strict=True)]
    if style == "las":
        return las([f"{name.replace(' ', '_')}.{unit}" for name, unit, _ in columns], data)
    if style == "row":
        head = [[c[0] for c in columns], [c[1] or "-" for c in columns]]
    else:
        head = [[style.format(name, unit) if unit else name for name, unit, _ in columns]]
    return "\n".join([*(f"# {text}" for text in remarks), *map(delimiter.join, head + data)])


@pytest.mark.parametrize(
    "style", ["{} ({})", "{}[{}]", "{}_{}", "{}, {}", "{} in {}", "row", "las"]
)
@pytest.mark.parametrize("kind", KINDS)
def test_any_order_and_any_decoys_give_the_same_values(tmp_path, kind, style):
    needed, decoys, read, right = KINDS[kind]
    rng = np.random.default_rng(0)
    for _ in range(8):
        columns = [choices[rng.integers(len(choices))] for choices in needed]
        others = [decoy for decoy in decoys if rng.random() < 0.5]
        others = [others[i] for i in rng.permutation(len(others))]
        columns = [(columns + others)[i] for i in rng.permutation(len(columns + others))]
        remarks = rng.permutation(REMARKS)[: rng.integers(4)]
        text = written(columns, style, rng.choice([";", "\t", "|"]), remarks)
        assert_allclose(read(save(tmp_path, text)), right, atol=1e-4, err_msg=text[:400])


def survey(tmp_path, headings):
    azimuths = ",".join(map(str, range(90, 91 + headings.count(","))))
    return save(tmp_path, f"MD (m),INC,{headings}\n0,0,{azimuths}\n500,45,{azimuths}\n")


@pytest.mark.parametrize(
    ("headings", "place"),
    [
        ("Azi Mag,Azimuth,AZIM_TN,AZIM_GN", 3),
        ("Azi Mag,Azimuth,Azimuth (true) (deg)", 2),
        ("MagAzi,Azimuth", 1),
        ("Azi (deg mag),Azi (deg grid)", 1),
        ("Azi (°M),Azi (°T)", 1),
        ("Azi (deg) Mag,Azi (deg) Grid", 1),
        ("Azi (deg/30m),Azimuth", 1),
    ],
)
def test_azimuths_have_an_order_of_merit(tmp_path, headings, place):
    assert pz.read_deviation(survey(tmp_path, headings)).azimuth[0] == 90 + place


def test_a_doubtful_azimuth_is_named(tmp_path):
    with pytest.warns(UserWarning, match="Azi Mag counts from magnetic north"):
        pz.read_deviation(survey(tmp_path, "Azi Mag"))
    for headings in ("Azi Grid,AZIM_GN", "Azimuth error"):
        with pytest.raises(ValueError, match="azimuth="):
            pz.read_deviation(survey(tmp_path, headings))


def test_a_curve_is_found_with_or_without_its_unit(tmp_path):
    columns = [choices[0] for choices in KINDS["logs"][0]]
    well = pz.read_well(save(tmp_path, written(columns, "{} ({})")))
    assert_allclose([well["CALI"], well["CALI (mm)"]], [25.4 * HOLE] * 2)
    assert well.units["CALI (mm)"] == "mm"


def test_c1_without_a_unit_is_a_caliper_only_with_a_warning():
    logs, c1 = np.c_[3000 * ONES, 1500 * ONES, RHO], np.where(GAS, 900, 400)
    with pytest.warns(UserWarning, match="C1 has no unit"):
        pz.clean_logs(pz.Well(MD, logs, extra={"C1": c1}))
    with pytest.warns(UserWarning, match="C1 has no unit.*not used"):
        assert_allclose(pz.clean_logs(pz.Well(MD, logs, extra={"C1": c1 + 2e4 * GAS})).logs, logs)
    for other in ({"C3": c1}, {"CALI": np.where(ROW > 2, 8.5, np.nan)}):
        assert_allclose(pz.clean_logs(pz.Well(MD, logs, extra={"C1": c1} | other)).logs, logs)


@pytest.mark.parametrize("head", ["Depth (m),A", "Z,A\nft,", "Depth,A", "# Domain: depth\nx,A"])
def test_a_wavelet_in_depth_is_refused(tmp_path, head):
    text = head + "".join(f"\n{t},{a}" for t, a in zip(MS, RICKER, strict=True))
    with pytest.raises(ValueError, match="is in depth"):
        pz.read_wavelet(save(tmp_path, text), 0.004)


@pytest.mark.parametrize(
    "names", ["Near,Far", "10 deg,20 deg", "Near (5 deg),Far (30 deg)", "w1,w2"]
)
def test_further_columns_may_be_stacks(tmp_path, names):
    rows = "".join(f"\n{t},{a},{2 * a}" for t, a in zip(MS, RICKER, strict=True))
    wav = pz.read_wavelet(save(tmp_path, f"Time,{names}{rows}"), 0.004)
    assert_allclose(wav, np.c_[RICKER, 2 * RICKER])
    with pytest.raises(ValueError, match="amplitude="):
        pz.read_wavelet(save(tmp_path, f"Time,Amplitude,Noise{rows}"), 0.004)


@pytest.mark.parametrize(
    "head",
    [
        "~SR 4\n~TZ 18\n~NS 38\n~PR 0\n",
        "dTect V7.0\nWavelet\n2021-03-04T10:15:00Z\n!\n"
        "Length: 38\nIndex First Sample: -17\nSample Rate: 4\n!\n",
    ],
)
def test_a_wavelet_may_be_whole_numbers(tmp_path, head):
    counts = np.round(20000 * RICKER)
    wav = pz.read_wavelet(save(tmp_path, head + "\n".join(f"{a:.0f}" for a in counts[3:])), 0.004)
    assert_allclose(wav, counts)


@pytest.mark.parametrize(
    ("head", "scale"),
    [("Time,Ricker 30 Hz", 1), ("t,Wavelet (linear phase)", 1), ("OWT_ms,A", 0.5)],
)
def test_a_lone_column_is_the_wavelet(tmp_path, head, scale):
    rows = "".join(f"\n{scale * t},{a}" for t, a in zip(MS, RICKER, strict=True))
    assert_allclose(pz.read_wavelet(save(tmp_path, head + rows), 0.004), RICKER)
