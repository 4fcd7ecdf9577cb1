"""A generated field as the files that an interpreter would be given."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._support import FOOT, Array, shape_tuple, whole_number
from ._dome import ANGLES, DEPTH, GAS, HORIZONS, OIL, TIME, Dome, in_time, record, smooth_noise

_SIDE, _AZIMUTH = 2400.0, np.radians(20)  # The survey is a square in m, turned from the north.
_DERRICK = 25.0  # Measured depths start so many m above the sea.
# Each well's head as (u, v), and the measured depths of its logs.
_WELLS = {
    "A": ((0.46, 0.58), (1900, 2480)),
    "B": ((0.20, 0.32), (1960, 2560)),
    "C": ((0.80, 0.76), (1820, 2440)),
    "D": ((0.84, 0.12), (2000, 2700)),
}


@dataclass(frozen=True, eq=False, repr=False)
class Project:
    """The files that `project` wrote, and the truth. That function describes each attribute."""

    stacks: dict[int, Path]
    logs: dict[str, Path]
    heads: dict[str, tuple[int, int]]
    checkshots: dict[str, Path]
    deviations: dict[str, Path]
    horizons: dict[str, Path]
    model: Array
    facies: Array
    gas_thickness: Array
    gas_volume: float
    oil_thickness: Array
    oil_volume: float
    gas_pore_volume: float
    oil_pore_volume: float
    contacts: dict[str, float]


def project(
    folder: str | os.PathLike[str],
    *,
    seed: int = 0,
    discovery: bool = True,
    shape: tuple[int, int] = (32, 32),
    oil: bool = False,
) -> Project:
    """Generate a small 3-D gas or oil field, and write it as SEG-Y, LAS and text files.

    Three sands lie in shale, folded into a dome, and the middle one holds gas above a flat contact.
    The rocks vary from bed to bed and from place to place. Well A found the gas. A and B have
    washouts, C has no shear log, and D is deviated.

    The three stacks have 200 samples at 4 ms and a ragged outline, and the far one lacks some
    traces. They are modelled at 1 ms, without this package's operators, and with a wavelet that
    changes with time and angle. Coloured noise has a quarter of the signal's power, and a shadow
    dims one flank by 40 %. There are no multiples, and the gathers are flat.

    Parameters
    ----------
    folder : str or os.PathLike
        A new or empty folder.
    seed : int
        Each gives another field of the same kind.
    discovery : bool
        False leaves out well A, and changes nothing else: the dome is then an undrilled prospect.
    shape : (int, int)
        The numbers of inlines and crosslines, 8 or more, that cover the 2.4 km square.
    oil : bool
        True puts oil under a smaller cap of gas. Both contacts are level in depth, and not in time.
        The logs then also have ``PHIE``, the effective porosity, and ``FACIES``.

    Returns
    -------
    Project
        The paths are in dicts: ``stacks`` by angle; ``logs``, ``checkshots`` and ``deviations`` by
        well; and ``horizons`` by name, where ``"top"`` is the reservoir's. ``heads`` has each
        well's inline and crossline. The truth has the traces of `read_stacks`: ``model`` is
        ``(nt0, 3, ntraces)``, in m/s and kg/m³; ``facies`` is ``(nt0, ntraces)``, with 0 for shale,
        1 for brine sand, 2 for gas sand and 3 for oil sand; ``gas_thickness`` and ``oil_thickness``
        are ``(ntraces,)``, in m; ``gas_volume`` and ``oil_volume`` are those of the sands, and
        ``gas_pore_volume`` and ``oil_pore_volume`` those of the fluids in them, in m³.
        ``contacts`` has the base of the ``"gas"`` and of any ``"oil"``, in m below the sea. The
        wells' depths start 25 m above it.

    Examples
    --------
    >>> project = pz.datasets.project("dome", shape=(8, 8))
    >>> list(project.stacks), list(project.logs)
    ([8, 21, 34], ['A', 'B', 'C', 'D'])
    """
    seed = whole_number("seed", seed, 0)
    if len(shape_tuple("shape", shape)) != 2 or min(shape) < 8:
        raise ValueError(f"shape is {shape}. Give the inlines and crosslines, each 8 or more.")
    out = Path(folder).expanduser()
    out.mkdir(parents=True, exist_ok=True)
    if any(out.iterdir()):
        raise FileExistsError(f"folder {out} is not empty. Give a new or empty one.")
    geology, seismic, picking, *drilling = np.random.default_rng(seed).spawn(3 + len(_WELLS))
    dome, first, last = Dome(geology, oil), np.array([101, 301]), np.subtract(shape, 1)
    u, v = np.indices(shape) / last[:, None, None]
    live = (v - u < 0.72 + 0.04 * seismic.normal(size=(shape[0], 1))) & (u + v > 0.18)
    u, v, lines = u[live], v[live], first + np.argwhere(live)
    places = np.column_stack([lines, _coordinates(u, v)])
    rocks, _, porosity, saturation, facies = dome.rocks(u[:, None], v[:, None], DEPTH)
    times = dome.times(u[:, None], v[:, None], rocks[..., 0])

    shadow = 1 - 0.4 * np.exp(-((u - 0.42) ** 2 + (v - 0.3) ** 2) / 0.16**2)
    uneven = smooth_noise(seismic, (len(ANGLES), *shape), (0, *last / 6))[:, live]
    gain = shadow * np.exp(0.06 * uneven) * np.array([[1000], [1300], [800]])
    data = gain * record(seismic, in_time(times, rocks, fine=True), live)
    stacks = {angle: out / f"stack_{angle:02}.sgy" for angle in ANGLES}
    for k, (angle, path) in enumerate(stacks.items()):
        kept = (angle < 30) | (u < 1) | (v < 0.5)  # Long offsets are missing along one edge.
        _write_stack(path, data[:, k, kept], places[kept])

    horizons = {name: out / f"{name}.txt" for name in HORIZONS}
    for name, level in HORIZONS.items():
        depths = dome.depth_of(level, u, v)
        picks = [np.interp(z, DEPTH + 0.5, t) for z, t in zip(depths, times, strict=True)]
        picked = 1000 * np.array(picks) + 1.5 * smooth_noise(picking, shape, last / 12)[live]
        _write_table(horizons[name], "Inline Crossline X Y TWT(ms)", *places.T, picked)

    heads = {}
    for (name, (head, logged)), rng in zip(_WELLS.items(), drilling, strict=True):
        if discovery or name != "A":
            cell = np.rint(last * head).astype(int)
            heads[name] = tuple((first + cell).tolist())
            _drill(rng, dome, out / name, cell / last, logged)
    kinds, area = facies[..., None] == np.arange(OIL + 1), _SIDE**2 / last.prod()
    thickness = kinds.sum(axis=1, dtype=float)
    volumes = area * thickness.sum(axis=0)
    pores = area * np.bincount(facies.ravel(), (porosity * saturation).ravel(), OIL + 1)
    return Project(
        stacks=stacks,
        logs={name: out / f"{name}.las" for name in heads},
        heads=heads,
        checkshots={name: out / f"{name}.checkshots.txt" for name in heads},
        deviations={"D": out / "D.deviation.txt"},
        horizons=horizons,
        model=in_time(times, rocks),
        facies=in_time(times, kinds).argmax(axis=1),
        gas_thickness=thickness[:, GAS],
        gas_volume=float(volumes[GAS]),
        oil_thickness=thickness[:, OIL],
        oil_volume=float(volumes[OIL]),
        gas_pore_volume=float(pores[GAS]),
        oil_pore_volume=float(pores[OIL]),
        contacts=dome.contacts,
    )


def _coordinates(u: Array, v: Array) -> Array:
    """Return rows of x and y in m."""
    place = 452_000 + 6_780_000j + _SIDE * (v + 1j * u) * np.exp(-1j * _AZIMUTH)
    return np.column_stack([place.real, place.imag])


def _drill(rng: np.random.Generator, dome: Dome, stem: Path, head: Array, logged: Any) -> None:
    """Write a well's logs and checkshots, and its path if it is deviated."""
    md = np.arange(0, 2900, 0.25)
    inclination = np.radians(np.interp(md, [900, 1500], [0, 25 if stem.name == "D" else 0]))
    depth, reach = (0.25 * (np.cumsum(f(inclination)) - f(0)) for f in (np.cos, np.sin))
    u, v, depth = np.full(len(md), head[0]), head[1] + reach / _SIDE, depth - _DERRICK
    if reach.any():  # It heads along an inline.
        stations = md, np.degrees(inclination), np.full(len(md), 90 + np.degrees(_AZIMUTH))
        heading = "MD(m) INCL(deg) AZIM(deg)"
        _write_table(stem.with_suffix(".deviation.txt"), heading, *(s[::120] for s in stations))

    shots = np.flatnonzero((md % 60 == 0) & (md > 1700))
    at = u[shots, None], v[shots, None]
    columns = dome.times(*at, dome.rocks(*at, DEPTH).elastic[..., 0])
    times = [np.interp(z, DEPTH + 0.5, t) for z, t in zip(depth[shots], columns, strict=True)]
    errors = rng.uniform(-4, 4) + 0.4 * rng.normal(size=len(shots))  # A static, and picking.
    picked = 1000 * np.array(times) + errors
    _write_table(stem.with_suffix(".checkshots.txt"), "MD(m) TWT(ms)", md[shots], picked)

    rows = (md >= logged[0]) & (md <= logged[1])
    _write_logs(rng, dome, stem, md[rows], (u[rows], v[rows], depth[rows]))


def _write_logs(rng: np.random.Generator, dome: Dome, stem: Path, md: Array, places: Any) -> None:
    """Write a LAS file of the rocks at a well's ``places``, as its tools would measure them."""
    rocks, clay, porosity, saturation, facies = dome.rocks(*places)
    jitter = smooth_noise(rng, (6, len(md)), (0, 1))
    # Sonic frequencies travel a little faster than seismic ones.
    vp, vs, rho = (rocks * np.exp([0.015, 0.015, 0] + jitter[:3].T * [0.01, 0.015, 0.005])).T
    caved = np.zeros(len(md))  # From 0, in gauge, to about 1. Only shale caves.
    for middle in rng.uniform(md[0] + 30, md[-1] - 30, 4 if stem.name in "AB" else 0):
        caved = np.maximum(caved, np.exp(-(((md - middle) / rng.uniform(5, 12)) ** 4)))
    caved *= (clay > 0.45) * np.exp(0.2 * smooth_noise(rng, md.shape, [4]))
    logs = {
        "DEPT.M": md,
        "DT.US/F": 1e6 * FOOT / (vp * (1 - 0.15 * caved)),
        "DTS.US/F": 1e6 * FOOT / (vs * (1 - 0.2 * caved)),
        "RHOB.G/C3": rho / 1000 - 0.4 * caved,
        "VSH.V/V": (clay + 0.03 * jitter[3]).clip(0, 1),
        "SW.V/V": 1 - saturation,
        "CALI.IN": 8.6 + 0.08 * jitter[4] + 5 * caved,
        "BS.IN": np.full(len(md), 8.5),
        "DRHO.G/C3": 0.01 * jitter[5] + 0.2 * caved,
    }
    if dome.oil:
        measured = (porosity + 0.01 * smooth_noise(rng, md.shape, [1])).clip(0)
        logs |= {"PHIE.V/V": measured, "FACIES.": facies}
    if stem.name == "C":
        del logs["DTS.US/F"]
    header = (
        "~Version\nVERS. 2.0 :\nWRAP. NO :\n"
        f"~Well\nSTRT.M {md[0]} :\nSTOP.M {md[-1]} :\nSTEP.M 0.25 :\nNULL. -999.25 :\n"
        f"WELL. {stem.name} :\n~Parameter\nEKB.M {_DERRICK} :\n~Curve\n"
    )
    header += "".join(f"{curve} :\n" for curve in logs) + "~ASCII"
    _write_table(stem.with_suffix(".las"), header, *logs.values())


def _write_table(path: Path, header: str, *columns: Array) -> None:
    np.savetxt(path, np.column_stack(columns).round(3), "%.10g", header=header, comments="")


def _write_stack(path: Path, data: Array, places: Array) -> None:
    """Write ``(nt0, ntraces)`` as SEG-Y, given rows of inline, crossline, x and y."""
    import segyio  # Here, so that the other data sets do not load it.

    spec, field = segyio.spec(), segyio.TraceField
    spec.format, spec.samples, spec.tracecount = 5, np.rint(1000 * TIME), len(places)
    start, step = round(1e3 * TIME[0]), round(1e6 * (TIME[1] - TIME[0]))
    with segyio.create(str(path), spec) as file:
        file.text[0] = segyio.create_text_header({1: "GENERATED ANGLE STACK"})
        file.bin.update({segyio.BinField.MeasurementSystem: 1})
        for k, (inline, crossline, x, y) in enumerate(places):
            file.trace[k] = np.ascontiguousarray(data[:, k], np.float32)
            file.header[k] = {
                field.INLINE_3D: int(inline),
                field.CROSSLINE_3D: int(crossline),
                field.CDP_X: round(100 * x),
                field.CDP_Y: round(100 * y),
                field.SourceGroupScalar: -100,
                field.DelayRecordingTime: start,
                field.TRACE_SAMPLE_COUNT: len(TIME),
                field.TRACE_SAMPLE_INTERVAL: step,
            }
