"""A background from horizons and seismic velocities, and horizons from text files."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz
from pylops_zoeppritz.wells import background_loader
from tests.support.segy_files import grid, write_segy
from tests.support.surveys import assert_same, run, write_survey

pytestmark = pytest.mark.filterwarnings("error")
TIME, LINES, WELLS = 1 + 0.002 * np.arange(500), np.arange(101), [(1, 0), (1, 100)]
ROCKS = np.array([(2600, 1150, 2250), (3100, 1500, 2380), (2700, 1650, 2150), (3600, 1900, 2480)])


def wedge(seed=0, thinnest=0.03):
    """Return an earth of four bedded layers, of which the third is a wedge, and its horizons."""
    rng = np.random.default_rng(seed)
    top = 1.2 + 0.0005 * LINES + 0.02 * np.sin(LINES / 25)
    tops = np.array([top, top + 0.15, top + 0.15 + np.linspace(thinnest, 0.3, 101)])
    beds = 1 + 0.04 * rng.standard_normal((4, 12, 3))
    earth = np.empty((len(TIME), 3, len(LINES)))
    for trace, own in enumerate(tops.T):
        age = np.interp(TIME, [own[0] - 0.4, *own, own[2] + 0.7], range(5))
        layer, bed = np.divmod((12 * age).astype(int), 12)
        earth[:, :, trace] = ROCKS[layer] * beds[layer, bed]
    earth *= 1 + 0.02 * rng.standard_normal(earth.shape)  # Detail that no well can predict.
    return earth, [np.column_stack([np.ones(101), LINES, times]) for times in tops]


def from_ends(earth, **options):
    return pz.Background(TIME, [earth[:, :, 0], earth[:, :, -1]], positions=WELLS, **options)


def error(background, earth, trace=50):
    true = gaussian_filter1d(earth[:, :, trace], 20, axis=0, mode="reflect")
    return np.sqrt(np.mean((background.at(1, trace) / true - 1) ** 2, axis=0))


def cube_of(earth, factor=1.0):
    values = gaussian_filter1d(earth[:, 0], 40, axis=0)[::16, None, ::10]
    return factor * values, TIME[::16], [1], LINES[::10]


@pytest.mark.parametrize("thinnest", [0.1, 0.03, 0])
@pytest.mark.parametrize("seed", range(3))
def test_three_horizons_halve_the_error_of_the_best_single_one_in_a_wedge(seed, thinnest):
    earth, horizons = wedge(seed, thinnest)
    singles = [error(from_ends(earth, horizon=one), earth) for one in [None, *horizons]]
    assert (error(from_ends(earth, horizon=horizons), earth) < 0.5 * np.min(singles, 0)).all()


def test_parallel_horizons_shift_the_logs_as_one_does():
    earth, (top, middle, _) = wedge()
    one, two = (from_ends(earth, horizon=h).at(1, LINES) for h in (top, [top, middle]))
    np.testing.assert_allclose(two, one, rtol=1e-9)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.permutations(range(3)), st.sampled_from([1, 1e-3, 1 / 0.3048]), st.integers(1, 100))
def test_wells_are_honoured_whatever_the_order_the_unit_and_the_chunks(order, unit, cut):
    earth, horizons = wedge()
    usual = from_ends(earth, horizon=horizons, velocity=cube_of(earth)).at(1, LINES)
    other = from_ends(earth, horizon=[horizons[k] for k in order], velocity=cube_of(earth, unit))
    chunks = [other.at(1, lines) for lines in np.split(LINES, [cut])]
    np.testing.assert_allclose(np.concatenate(chunks, axis=2), usual, rtol=1e-9)
    logged = from_ends(earth).at(1, [0, 100])
    np.testing.assert_allclose(usual[:, :, 0], logged[:, :, 0], rtol=1e-9)
    # The second well's horizons lie between samples, so its logs are interpolated onto the levels
    # that the wells share, and back. That blurs them a little.
    np.testing.assert_allclose(usual[:, :, 100], logged[:, :, 1], rtol=2e-3)


def test_a_biased_cube_with_holes_supplies_what_the_wells_miss():
    earth, horizons = wedge()
    earth *= (1 + 0.3 * np.sin(np.pi * LINES / 100)) ** np.array([1, 1, 0.25])[:, None]
    cube = cube_of(earth, 1.08)
    cube[0][:, 0, 2], cube[0][5, 0, 5] = 0, np.nan
    without, background = (from_ends(earth, horizon=horizons, velocity=v) for v in (None, cube))
    assert (error(background, earth) < 0.15 * error(without, earth)).all()
    model, (lower, upper) = background.at(1, LINES).transpose(0, 2, 1), background.bounds(0.02)
    assert ((lower < model) & (model < upper)).all()


def test_the_cube_continues_short_logs_and_leaves_water_alone():
    true = np.outer(2000 + 1500 * (TIME - 1), [1, 0.5, 0]) + np.array([0, 0, 2300])
    true[:30] = 1500, 0, 1030
    logs = np.where(TIME[:, None] < 1.5, true, np.nan)
    cube = true[:, 0, None, None] * np.array([1, 1.1]), TIME, [1], [0, 100]
    flat = [[(1, 0, 1.2)], [(1, 0, 1.4)]]
    model = pz.Background(TIME, logs, positions=(1, 0), horizon=flat, velocity=cube).at(1, [0, 100])
    np.testing.assert_allclose(model[400, 0], true[400, 0] * np.array([1, 1.1]), rtol=0.025)
    np.testing.assert_allclose(model[:29, :, 1], true[:29])


def test_crossing_and_distant_horizons_are_placed():
    earth, (top, _, _) = wedge()
    base = np.column_stack([top[:, :2], top[:, 2] + np.where(abs(LINES - 70) < 3, -0.02, 0.1)])
    where = r"'base'\] crosses above horizon\['top'\].*crosslines 68 to 72, by up to 0.02 s"
    with pytest.warns(UserWarning, match=where):
        background = from_ends(earth, horizon={"base": base, "top": top})
    assert np.isfinite(background.at(1, LINES)).all()
    with pytest.warns(UserWarning, match=r"far from the trace at \(900, 5\)"):
        background.at(900, 5)


def test_doubtful_velocities_get_a_message():
    earth, _ = wedge()
    values, time, inlines, crosslines = cube_of(earth)
    for cube, message in [
        ((0.7 * values, time, inlines, crosslines), "not RMS"),
        ((values, time, [500], crosslines), r"inlines 500 to 500.*the well at \(1, 0\)"),
        ((values[:20], time[:20], inlines, crosslines), "held beyond its ends"),
    ]:
        with pytest.warns(UserWarning, match=message):
            from_ends(earth, velocity=cube)
    for cube, message in [
        (values, "read_stacks"),
        ((values.T, time, inlines, crosslines), "ntimes, ninlines"),
        ((values, 1000 * time, inlines, crosslines), "in seconds"),
        ((values, time + 3, inlines, crosslines), "at those times"),
        ((-values, time, inlines, crosslines), "at inline 1, crossline 0 and 1 s"),
    ]:
        with pytest.raises(ValueError, match=message):
            from_ends(earth, velocity=cube)
    with pytest.raises(ValueError, match="no effect"):
        from_ends(earth, velocity_smoothing=0.2)


def test_a_loader_does_not_grow_with_the_horizons_or_the_cube():
    def size(extent):
        lines = np.arange(extent)
        picks = [np.column_stack([*grid(lines, lines), np.full(extent**2, t)]) for t in (1.2, 1.6)]
        cube = np.full((500, extent, extent), 3000.0), TIME, lines, lines
        logs = wedge()[0][:, :, 0]
        background = pz.Background(TIME, logs, positions=(1, 1), horizon=picks, velocity=cube)
        return len(pickle.dumps(background_loader(background, *grid(range(5), range(5)))))

    assert size(40) == size(10) < 70_000


def test_a_survey_takes_horizons_and_a_cube_from_a_file(tmp_path):
    s = write_survey(tmp_path)
    values = s.profile[::10, 0] * np.array([1, 1.03, 1.05, 1.1])[:, None]
    lines = grid([100, 110], [5, 15])
    path = write_segy(tmp_path / "v.sgy", values, *lines, interval=20000, delay=2000)
    background = pz.Background(
        2 + np.arange(80) * 0.002,
        s.profile,
        positions=(100, 7),
        horizon=[[(100, 7, 2.03), (108, 14, 2.04)], [(100, 7, 2.08), (108, 14, 2.12)]],
        velocity=pz.read_stacks({0: path}),
    )
    run(s, background, chunk_size=9, window=(2.02, 2.138))
    m0 = background.at(s.inline, s.crossline)
    assert_same(s.out, pz.invert(s.data[10:70], s.theta, s.wav, m0[10:70]))


INLINE, CROSSLINE = grid(range(1000, 1008, 2), range(200, 205))
X = 456000 + 20 * (INLINE - 1000) + 7.5 * (CROSSLINE - 200)
Y = 6780000 - 15 * (INLINE - 1000) + 10 * (CROSSLINE - 200)
SURVEY = np.column_stack([INLINE, CROSSLINE, X, Y])
PICKS = np.column_stack([INLINE, CROSSLINE, 1.5 + np.arange(20) ** 2 / 4000])
PETREL = (
    "# Petrel Points with attributes\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\nFLOAT,Dip\nEND HEADER\n"
)
EXPORTS = {
    "bare": ("", "{i} {c} {s}"),
    "map": ("", "{x} {y} -{ms}"),
    "charisma": ("", "INLINE :   {i} XLINE :   {c}  {x:.2f}  {y:.2f}  {ms}"),
    "charisma off survey": ("", "INLINE : 0 XLINE : 0 {x} {y} {ms}"),
    "kingdom": ("", "{x},{y},{i},{c},{s},Top Sand"),
    "seisworks": ("", "{i}.0 {c}.0 {x} {y} {ms}"),
    "petrel": (PETREL, "{x} {y} -{ms} 3"),
    "opendtect": ('# "Inline"\t"Crossline"\t"Z"\t"Dip"\n# - - -\n', '"Top 1"\t{i}\t{c}\t{ms}\t3'),
    "opendtect long": ("# 1: X\n# 2: Y\n# 3: Z\n# 4: Dip\n# - - -\n", "{x}\t{y}\t{ms}\t3"),
    "spaced": ("Xline Inline Two Way Time\n", "{c} {i} {ms}"),
    "named": ("IL,XL,Top Sand TWT\n", "{i},{c},{ms}"),
    "sheet": ("Top sand, 2024\nTWT (ms);Xline;Inline\n", "{comma};{c};{i}"),
}


def export(folder, header, row, times=1000 * PICKS[:, 2]):
    rows = [
        row.format(i=i, c=c, x=x, y=y, ms=ms, s=ms / 1000, comma=str(ms).replace(".", ","))
        for i, c, x, y, ms in zip(INLINE, CROSSLINE, X, Y, times, strict=True)
    ]
    path = folder / "top.txt"
    path.write_text(header + "\n".join(rows))
    return path


@pytest.mark.parametrize("kind", EXPORTS)
def test_each_export_gives_the_same_picks(tmp_path, kind):
    path = export(tmp_path, *EXPORTS[kind])
    np.testing.assert_allclose(pz.read_horizon(path, survey=SURVEY[[0, 4, 19]]), PICKS)


@pytest.mark.parametrize("null", [0, -999.25, 1e30, -999999, np.nan])
def test_nulls_are_left_out(tmp_path, null):
    times = np.where(np.arange(20) % 3, -1000 * PICKS[:, 2], null)
    picks = pz.read_horizon(export(tmp_path, "", "{i} {c} {ms}", times))
    np.testing.assert_allclose(picks, PICKS[np.arange(20) % 3 > 0])


@pytest.mark.parametrize("traces", [slice(None), slice(5, 10)])
@pytest.mark.parametrize("reader", [pz.read_stacks, pz.open_stacks])
def test_seismic_files_place_map_coordinates(tmp_path, reader, traces):
    fields = {71: -10, 181: 10 * X[traces], 185: 10 * Y[traces]}
    lines = INLINE[traces], CROSSLINE[traces]
    path = write_segy(tmp_path / "a.sgy", np.ones((20, 9))[traces], *lines, fields=fields)
    picks = pz.read_horizon(export(tmp_path, *EXPORTS["map"]), survey=reader({10: path}))
    np.testing.assert_allclose(picks, PICKS[traces])


def test_options_settle_what_a_file_leaves_open(tmp_path):
    path = export(tmp_path, "", "Top {c} {i} 7 {ms}\nLower base {c} {i} 7 2500")
    columns = {"inline": 2, "crossline": 1, "time": 4}
    with pytest.raises(ValueError, match="4 columns of numbers"):
        pz.read_horizon(path)
    with pytest.raises(ValueError, match=r"lines 1 and 2, give two times.*name="):
        pz.read_horizon(path, columns=columns)
    np.testing.assert_allclose(pz.read_horizon(path, columns=columns, name="Top"), PICKS)
    path.write_text("1 1 12\n1 2 -1\n1 3 14")
    assert pz.read_horizon(path, time_unit="ms", null=-1)[:, 2].tolist() == [0.012, 0.014]
    with pytest.warns(UserWarning, match="no pick in the survey: it spans inlines 1 to 1"):
        pz.read_horizon(path, null=-1, survey=SURVEY)


@pytest.mark.parametrize(
    ("text", "survey", "message"),
    [
        ("456000 6780000 1500", None, "Pass survey="),
        ("956000 6780000 1500", SURVEY, "x 956000 to 956000.*the survey x 456000"),
        ("456000 6780000 1500", SURVEY * [1, 1, 0, 0], "no coordinates"),
        ("1 1 1500\n1 2 15O0\n1 3 1500", None, "line 2, has '15O0'"),
        ("1 1 1500\n1 2 1500\n1 3", None, "line 3, has 2 values"),
        ("1 1 1500\n1 2 -1\n1 3 1500", None, "line 2, has a time of -1"),
        ("1 1 1500\n1 2 1.5\n1 3 1500", None, "line 2, has a time of 1.5"),
        ("inline,xline,depth\n1,1,1500", None, "says it is in depth"),
        ("inline,xline,Z (m)\n1,1,1500", None, "in depth"),
        ("il;xl;twt\n1,002;1;1500", None, "1,002, which may be in thousands"),
        ("1 1 1e30", None, "only null"),
        ("-996 3 25 25\n0 50 0 50", None, "grid"),
    ],
)
def test_a_bad_horizon_file_is_explained(tmp_path, text, survey, message):
    (tmp_path / "top.txt").write_text(text)
    with pytest.raises(ValueError, match=message):
        pz.read_horizon(tmp_path / "top.txt", survey=survey)
