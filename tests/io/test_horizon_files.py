"""Horizons from tables, IESX files, grids and the surfaces of other libraries."""

import sys

import numpy as np
import pytest
import xarray as xr
import xtgeo
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import invert_stacks


def read(folder, text):
    (folder / "top.txt").write_text(text)
    return pz.read_horizon(folder / "top.txt").tolist()


@pytest.mark.parametrize("time", ["1500,0", "1,500.0", "1.500,0", "1'500", "1 500", "1,500", "1.5"])
@pytest.mark.parametrize("gap", ["", "---", "+nan", "undefined", "#N/A"])
def test_each_cell_shows_its_own_decimal_mark(tmp_path, time, gap):
    text = f'1;7;{time}\n2;7;{gap}\n"# 3;7;{time}"\n4;7;{time}'
    assert read(tmp_path, text) == [[1, 7, 1.5], [4, 7, 1.5]]


@pytest.mark.parametrize("error", ["#NULL!", "#NAME?", "#DIV/0!"])
def test_a_spreadsheet_error_starts_no_comment(tmp_path, error):
    with pytest.raises(ValueError, match="line 2, has '#"):
        read(tmp_path, f"1;7;1500\n{error};7;1500\n3;7;1500")


def place(inline, crossline):
    return 400000.0 + 25 * crossline, 6000000.0 + 50 * inline


CORNERS = [(i, j, *place(i, j)) for i in (1, 100) for j in (1, 100)]
MS = np.array(
    [[1500.5, 1503, 1501.5, 1507], [1504, 1509.5, 1506, 1502.5], [1511, 1508, 1513, 1510]]
)
SAVED = st.tuples(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), st.sampled_from(["\n", "\r\n"])
)


def picks_of(ms):
    """Rows are inlines from 10, and columns are crosslines from 40."""
    return np.array([(10 + i, 40 + j, t / 1000) for (i, j), t in np.ndenumerate(ms) if t > 0])


def rows(layout, ms=MS):
    return "".join(
        layout.format(i=int(i), j=int(j), x=place(i, j)[0], y=place(i, j)[1], z=round(1000 * t, 2))
        + "\n"
        for i, j, t in picks_of(ms)
    )


def placed(folder, text, saved=("utf-8", "\n"), **options):
    (folder / "top.txt").write_text(text, saved[0], newline=saved[1])
    return pz.read_horizon(folder / "top.txt", survey=CORNERS, **options)


def spelt(values, null):
    cells = [f"{z:15.4f}" for z in np.nan_to_num(values, nan=null).ravel()]
    return "".join("".join(cells[k : k + 4]) + "\n" for k in range(0, len(cells), 4))


def box(ms):
    (west, south), (east, north) = place(10, 40), place(9 + len(ms), 39 + ms.shape[1])
    return west, east, south, north


def zmap(ms):
    head = (
        "! top\n@top HEADER, GRID, 4\n15, -5555.1, , 4, 1\n{}, {}, {}, {}, {}, {}\n0., 0., 0.\n@\n"
    )
    return head.format(*ms.shape, *box(ms)) + spelt(ms[::-1].T, -5555.1)


def irap(ms):
    head = "-996 {0} 25.0 50.0\n{2} {3} {4} {5}\n{1} 0.0 {2} {4}\n0 0 0 0 0 0 0\n"
    return head.format(*ms.shape, *box(ms)) + spelt(ms, 9999900)


def gxf(ms):
    head = "#POINTS\n{1}\n#ROWS\n{0}\n#PTSEPARATION\n25\n#RWSEPARATION\n50\n#XORIGIN\n{2}\n"
    head += "#YORIGIN\n{4}\n#ROTATION\n0\n#DUMMY\n-5\n#GRID\n"
    return head.format(*ms.shape, *box(ms)) + "".join(spelt(row, -5) for row in ms)


def iesx(ms, name="Top sand", mark="I", segment=1):
    row = "{x:16.8E}{y:16.8E}" + f"{segment:3d} 14" + "{z:9.2f}{j:10.2f}{j:10.2f}{j:5d}"
    head = f"PROFILE {name:17}TYPE 1  4 {'':45}3d_ci7m.ifdf     m  ms\nSNAPPING PARAMETERS 5  0 1\n"
    return head + rows(row + f" 3.4028235E+38 {mark}" + "{i:7d} XX", ms) + "EOD\n"


def iesx_across(ms):
    return iesx(ms, mark="X", segment=123)


@pytest.mark.parametrize("layout", [zmap, irap, gxf, iesx, iesx_across])
@settings(max_examples=15, deadline=None, derandomize=True)
@given(shape=st.tuples(st.integers(2, 7), st.integers(2, 7)), seed=st.integers(0, 99), saved=SAVED)
def test_each_layout_gives_the_picks_written(tmp_path_factory, layout, shape, seed, saved):
    rng = np.random.default_rng(seed)
    ms = rng.integers(3000, 5000, shape) / 2
    ms.flat[rng.integers(ms.size, size=2)] = np.nan
    assert_allclose(placed(tmp_path_factory.mktemp("h"), layout(ms), saved), picks_of(ms))


@pytest.mark.parametrize("layout", [zmap, irap, gxf])
@pytest.mark.parametrize(
    ("old", "new"), [("1506.0000", ""), ("1506.0", "15O6.0"), ("1506.", "1 6.")]
)
def test_a_damaged_grid_is_refused(tmp_path, layout, old, new):
    with pytest.raises(ValueError, match=r"grid.*Export it again"):
        placed(tmp_path, layout(MS).replace(old, new))


def test_a_time_that_overflows_its_iesx_field_is_no_pick(tmp_path):
    text = iesx(MS).replace("  1500.50", f"{3.4028235e38:9.2f}")
    assert_allclose(placed(tmp_path, text), picks_of(MS)[1:])


def test_a_rotated_binary_irap_grid(tmp_path):
    x, y = place(10, 43)  # Its first axis points north, and its second west.
    grid = {"xori": x, "yori": y, "xinc": 50, "yinc": 25, "rotation": 90}
    xtgeo.RegularSurface(3, 4, values=MS[:, ::-1].copy(), **grid).to_file(tmp_path / "top.gri")
    assert_allclose(pz.read_horizon(tmp_path / "top.gri", survey=CORNERS), picks_of(MS))
    (tmp_path / "top.gri").write_bytes((tmp_path / "top.gri").read_bytes()[:120])
    with pytest.raises(ValueError, match="cut short"):
        pz.read_horizon(tmp_path / "top.gri")


def test_a_grid_names_the_missing_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "xtgeo", None)
    with pytest.raises(ImportError, match="'xtgeo' extra"):
        placed(tmp_path, zmap(MS))


XYZ = rows("{x} {y} {z}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (f"X Y {z}\n{XYZ}", "in depth")
            for z in ("Z(feet)", "Z_m", "TVDSS", "Z [km]", "Elevation")
        ),
        ("A B Depth\n" + XYZ, "in depth"),
        ("# Depth to the top of the sand\n" + XYZ, "in depth"),
        ("#Horizon_data_domain_____-> DEPTH\n# Export time: noon\n" + XYZ, "in depth"),
        ("! Z units: metres\n" + zmap(MS), "in depth"),
        (iesx(MS).replace("m  ms", "m  ft"), "in depth"),
        (iesx(MS).replace("3d_ci7m", "fault_gf"), "faults"),
        (iesx(MS).replace("1506.00", "15O6.00"), "line 9, is no row of IESX"),
        (iesx(MS[:1]) + iesx(MS, "Base"), "several horizons.*'Top sand', 'Base'"),
        ("#TRANSFORM\n0.5 100\n" + gxf(MS), "TRANSFORM"),
        (irap(MS).replace("-996 3", "-996 3000000"), "over 10,000,000 nodes"),
        (zmap(MS).replace("3, 4,", "4000, 4000,"), "over 10,000,000 nodes"),
        (gxf(MS).replace("#ROWS\n3", "#ROWS\n3000000"), "over 10,000,000 nodes"),
        ("DSAA\n4 3\n0 75\n0 100\n1500 1513\n" + spelt(MS, 0), "Surfer grid"),
        ("ncols 4\nnrows 3\n" + spelt(MS, 0), "Esri grid"),
        ("FSASCI 0 1 COMPUTED 0 1E30\n" + spelt(MS, 0), "CPS-3 grid"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_its_cause(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        placed(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        XYZ + "999.000000 999.000000 999.000000\n",
        rows("{i} {j} {z}") + "999 999 999\n",
        "INLINE_3D,CROSSLINE_3D,TWT\n" + rows("{i},{j},{z}"),
        "# XY units: m\n# Time structure, before depth conversion\n" + XYZ,
        *(rows("{i} {j} {z}") + f"20 20 {gap}\n" for gap in ("1.#QNAN", "*****", "inf")),
    ],
    ids=range(7),
)
def test_marks_and_remarks_change_no_pick(tmp_path, text):
    assert_allclose(placed(tmp_path, text), picks_of(MS))


@pytest.mark.parametrize("header", ["X Y Time (OWT)", "X Y OWT_ms", "# In one-way time, from MSL"])
def test_one_way_time_is_doubled(tmp_path, header):
    with pytest.warns(UserWarning, match="one-way"):
        found = placed(tmp_path, header + "\n" + rows("{x} {y} {z}", MS / 2))
    assert_allclose(found, picks_of(MS))


@pytest.mark.parametrize("header", ["Ost;Nord;Zeit", "X;Y;Porosity", "Y;Foo;Bar"])
def test_unknown_headings_are_reported_until_confirmed(tmp_path, header):
    text = header + "\n" + rows("{x};{y};{z}")
    with pytest.warns(UserWarning, match=f"{header.split(';')[2]}'.*not understood"):
        placed(tmp_path, text)
    assert_allclose(placed(tmp_path, text, columns={"x": 0, "y": 1, "time": 2}), picks_of(MS))


def test_name_chooses_among_horizons(tmp_path):
    top, base = MS * [[1], [0], [0]], (MS + 300) * [[0], [1], [1]]
    column = rows("Top {i} {j} {z}", top) + rows("Base {i} {j} {z}", base)
    with pytest.warns(UserWarning, match="several horizons"):
        placed(tmp_path, column)
    titled = "#Horizon_name___-> {}\n{}".format
    blocks = titled("Top", rows("{i} {j} {z}", top)) + titled("Base", rows("{i} {j} {z}", base))
    for text in column, blocks, iesx(top) + iesx(base, "Base"):
        assert_allclose(placed(tmp_path, text, name="Base"), picks_of(base))


def surfaces(ms):
    inline, crossline = 10 + np.arange(len(ms)), 40 + np.arange(ms.shape[1])
    x, y = place(inline, crossline)
    values = np.ma.masked_invalid(ms.T)
    return [
        xr.DataArray(ms, {"iline": inline, "xline": crossline}),
        xr.DataArray(ms.T / 1000, {"xline": crossline, "iline": inline}, attrs={"units": "s"}),
        xr.DataArray(-ms, {"y": y, "x": x}),
        xtgeo.RegularSurface(*values.shape, 25, 50, xori=x[0], yori=y[0], values=values),
    ]


@pytest.mark.parametrize("kind", range(4))
def test_a_surface_gives_its_picks(kind):
    ms = np.where(MS == 1506, np.nan, MS)
    assert_allclose(pz.read_horizon(surfaces(ms)[kind], survey=CORNERS), picks_of(ms))


def test_a_surface_that_is_no_time_horizon_is_refused():
    surface = surfaces(MS)[0]
    for wrong in surface.assign_attrs(units="m"), surface.rename("depth"):
        with pytest.raises(ValueError, match="in depth"):
            pz.read_horizon(wrong)
    for wrong in surface.drop_vars("iline"), surface.expand_dims(twt=2):
        with pytest.raises(ValueError, match="Give one DataArray"):
            pz.read_horizon(wrong)


@pytest.mark.parametrize("kind", [0, 3])
def test_surfaces_stand_for_picks_beside_stacks(kind):
    time, theta = 1.3 + 0.004 * np.arange(200), np.array([8, 22, 37])
    lines, logs = picks_of(MS)[:, :2].T.astype(int), pz.datasets.layered_earth(200)
    wav = np.array([-0.2, -0.4, 0.3, 1, 0.3, -0.4, -0.2])
    data = np.repeat((pz.PrestackModelling(wav, theta, 200) @ logs)[..., None], 12, axis=2)
    stacks = pz.Stacks(data, theta, time, 0.004, *lines, *place(*lines))

    def results(top, base):
        smooth = pz.Background(time, logs, positions=(10, 40), horizon=[top, base], survey=stacks)
        result = invert_stacks(stacks, wav, smooth, window=(top, base), snr=10, niter=1)
        return smooth.at(12, 42), pz.estimate_gain(stacks, horizons={"top": top}), result.model

    found = results(surfaces(MS)[kind], surfaces(1.2 * MS)[kind])
    for one, other in zip(found, results(picks_of(MS), picks_of(1.2 * MS)), strict=True):
        assert_allclose(one, other, rtol=1e-6)


def gxf_in(unit):
    return f'#TRANSFORM\n1.0, 0.0, "{unit}"\n' + gxf(MS)


@pytest.mark.parametrize("body", [XYZ, zmap(MS)], ids=["table", "grid"])
@pytest.mark.parametrize(
    ("remarks", "deep"),
    [
        ("GRID FILE NAME : top_depth.zmap\nCREATION TIME : 10:15:00", True),
        ("Top sand, TVDSS\nExported 2021-03-04, time 10:15", True),
        ("Top sand depth\nSample interval: 4 ms\nSeismic: full time migration", True),
        ("Converted from time to depth", True),
        ("Depth map, made from the time grid", True),
        ("Export_Z_Unit______-> meters\nName: top_twt", True),
        ("Domain: time\nZ units: ft", True),
        ("Domain: depth\nZ units: ms", True),
        ("Z values in metres", True),
        ("Project: depth conversion\nWater depth: 120 m", False),
        ("File: C:/depth/top.dat\nUnits: meters", False),
        ("Picked on the depth migration", False),
        ("Name: top_for_depth_conversion\nZ units: ms\nX, Y in m", False),
        ("Domain: time\nUnit in depth: m", False),
        ("Second pass in Sec 12 of Top_S", False),
    ],
)
def test_the_domain_is_that_of_the_values(tmp_path, body, remarks, deep):
    text = "".join(f"! {line}\n" for line in remarks.split("\n")) + body
    if deep:
        with pytest.raises(ValueError, match="in depth"):
            placed(tmp_path, text)
    assert_allclose(placed(tmp_path, text, time_unit="ms" if deep else None), picks_of(MS))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gxf_in("m"), "in depth"),
        (gxf_in("m/s"), "values in m/s"),
        ("X Y Z\nm m ft\n" + XYZ, "in depth"),
        ("IL XL X Y Z\n(m) (m) (m)\n" + rows("{i} {j} {x} {y} {z}"), "in depth"),
        (XYZ + "# Z units: m\n", "in depth"),
        ("X Y TWT(m)\n" + XYZ, "in depth.*also in time"),
        ("# Domain: depth\nX Y TWT\n" + XYZ, "in depth.*also in time"),
        ("# Z units: s\nX Y Z(ms)\n" + XYZ, "both in s and in ms"),
        ("X Y Time(samples)\n" + XYZ, "values in samples"),
        ("X Y TWT TWT\n" + rows("{x} {y} {z} 1600"), "could each be the time"),
        ("X,Y,TWT error (ms)\n" + rows("{x},{y},{z}"), "none gives a time"),
        (f"X Y TWT\n{XYZ}X Y Depth\n{XYZ}", "line 14, gives other columns"),
        (rows("{y} {x} {z}"), "swapped"),
        ("IL XL X Y TWT\n" + rows("{j} {i} {x} {y} {z}"), "line 2, has inline 40.*disagree"),
        (rows("{i}1 {j} {x} {y} {z}"), "disagree with the survey"),
        (irap(MS).replace("25.0 50.0", "250.0 50.0"), "extent.*contradicts"),
        (irap(MS).replace("1506.0000", ""), "11 values for 12 nodes"),
    ],
    ids=range(17),
)
def test_what_a_file_says_twice_must_agree(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        placed(tmp_path, text)


@pytest.mark.parametrize("ms", [MS.round(), 1500.0 + np.add.outer([0, 3, 6], [0, 2, 4, 6])])
def test_the_survey_tells_the_order_of_bare_columns(tmp_path, ms):
    for layout in "{j} {i} {x} {y} {z}", "{x} {y} {i} {j} {z}", "{x} {y} {z} {i} {j}":
        assert_allclose(placed(tmp_path, rows(layout, ms)), picks_of(ms))
    with pytest.raises(ValueError, match="columns="):
        pz.read_horizon(tmp_path / "top.txt")
    assert_allclose(read(tmp_path, rows("{x} {y} {i} {j} {z}", ms)), picks_of(ms))


def test_coordinates_of_another_system_leave_the_line_numbers(tmp_path):
    with pytest.warns(UserWarning, match="line numbers are used"):
        assert_allclose(placed(tmp_path, rows("{i} {j} 1{x} {y} {z}")), picks_of(MS))


def test_a_surface_is_checked_against_its_coordinates():
    surface = surfaces(MS)[0]
    x, y = place(surface.iline, surface.xline)
    found = pz.read_horizon(surface.assign_coords(cdp_x=x, cdp_y=y), survey=CORNERS)
    assert_allclose(found, picks_of(MS))
    with pytest.raises(ValueError, match="disagree"):
        pz.read_horizon(surface.assign_coords(cdp_x=x + 500, cdp_y=y), survey=CORNERS)


@pytest.mark.parametrize("form", ["irap_ascii", "irap_binary"])
def test_an_irap_grid_turns_about_its_origin_of_rotation(tmp_path, form):
    (x, y), path = place(10, 43), tmp_path / "top"
    # A quarter turn about (x, y - 500) takes the corner from 500 m east of there to (x, y).
    grid = {"xori": x + 500, "yori": y - 500, "xinc": 50, "yinc": 25, "rotation": 90}
    xtgeo.RegularSurface(3, 4, values=MS[:, ::-1].copy(), **grid).to_file(path, fformat=form)
    raw = path.read_bytes()
    if form == "irap_binary":
        path.write_bytes(raw[:52] + np.array(x, ">f4").tobytes() + raw[56:])
    else:
        cells = raw.decode().split()
        path.write_text(" ".join([*cells[:10], str(x), *cells[11:]]))
    with pytest.warns(UserWarning, match="origin of rotation"):
        assert_allclose(pz.read_horizon(path, survey=CORNERS), picks_of(MS))


DECOYS = [
    ("Amplitude", "", "0.37"),
    ("Depth", "m", "1830.5"),
    ("Z", "ft", "6005.5"),
    ("TWT error", "ms", "4.5"),
    ("Velocity", "m/s", "2440"),
    ("OWT", "ms", "700.5"),
    ("CDP", "", "77"),
    ("Time", "", "10:15"),
    ("Interpreter", "", "AB"),
]
REMARKS = [
    "Export time: 10:15",
    "Water depth: 120 m",
    "Coordinates in m",
    "X and Y",
    "Sorted by crossline then inline, time increasing",
    "Sample interval: 4 ms",
]


def test_a_table_in_any_order_is_read_rightly_or_refused_by_name(tmp_path):
    rng = np.random.default_rng(0)

    def some(choices, most):
        return [choices[k] for k in rng.permutation(len(choices))[: rng.integers(most + 1)]]

    for _ in range(300):
        name, unit = rng.choice(["TWT", "Time", "Z", "Top TWT"]), rng.choice(["ms", "s", "m"])
        lines, xy = (
            [("Inline", "", "{i}"), ("Xline", "", "{j}")],
            [("X", "m", "{x}"), ("Y", "m", "{y}")],
        )
        decoys = [one for one in some(DECOYS, 3) if one[0] != "OWT" or name == "TWT"]
        columns = [*(lines, xy, lines + xy)[rng.integers(3)], (name, unit, "{z}"), *decoys]
        columns = [columns[k] for k in rng.permutation(len(columns))]
        gap, style = (
            rng.choice([",", ";", "\t", "   "]),
            rng.choice(["{} ({})", "{} [{}]", "{}_{}", "{}"]),
        )
        head = [gap.join(style.format(n, u) if u else n for n, u, _ in columns)]
        head += [gap.join(u or "-" for _, u, _ in columns)] if style == "{}" else []
        above, below = ([f"# {line}" for line in some(REMARKS, 2)] for _ in range(2))
        layout = gap.join(cell for *_, cell in columns)
        body = rows(layout, MS.round(-1) / 1000 if unit == "s" else MS.round(-1))
        text = "\n".join([*above, *head, *below, body])
        if unit == "m":
            with pytest.raises(ValueError, match=r"in depth|could each be the time"):
                placed(tmp_path, text)
        else:
            assert_allclose(placed(tmp_path, text), picks_of(MS.round(-1)), err_msg=text)
