"""What `calibrate` learns of one earth depends on no sampling, band or order."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

import pylops_zoeppritz as pz

pytestmark = pytest.mark.filterwarnings("ignore:.*has no shear log", "ignore:The stacks differ")
SIDE = 18  # More traces than are sampled for the data's spectrum.


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    project, wells = pz.datasets.project(tmp_path_factory.mktemp("dome"), shape=(SIDE, SIDE)), {}
    for name, file in project.logs.items():
        if name not in project.deviations:
            shots = pz.read_checkshots(project.checkshots[name])
            logs = pz.logs_to_time(pz.clean_logs(pz.read_well(file)), checkshots=shots)
            wells[name] = (*project.heads[name], logs)
    horizons = {name: pz.read_horizon(file) for name, file in project.horizons.items()}
    return {"stacks": pz.read_stacks(project.stacks), "wells": wells, "horizons": horizons}


@pytest.fixture(scope="module")
def usual(given):
    return pz.calibrate(**given)


def response(field, stretch=1):
    """The wavelets' spectra in the band, with the wells' mean shift, which they can trade."""
    dt, shift = field.stacks.dt, np.mean([tie.shift for tie in field.ties.values()])
    time = (dt * (np.arange(len(field.wav)) - len(field.wav) // 2) + shift) / stretch
    return np.exp(-2j * np.pi * np.outer(np.arange(10, 45, 5), time)) @ field.wav * dt / stretch


def maps(field):
    lines = field.stacks.inline, field.stacks.crossline
    return field.background.at(*lines), field.background.covariance(*lines)


@pytest.mark.parametrize(("dt", "stretch"), [(0.001, 1), (0.002, 1), (0.004, 2.5), (0.002, 0.625)])
def test_the_sampling_and_the_band_leave_the_ties_alone(given, usual, dt, stretch):
    def later(time):
        return stacks.time[0] + stretch * (time - stacks.time[0])

    stacks = given["stacks"]
    data = resample_poly(stacks.data, round(8000 * stacks.dt * stretch), round(8000 * dt), axis=0)
    field = pz.calibrate(
        replace(stacks, data=data, time=stacks.time[0] + dt * np.arange(len(data)), dt=dt),
        {n: (i, x, replace(w, time=later(w.time))) for n, (i, x, w) in given["wells"].items()},
        horizons=[np.c_[picks[:, :2], later(picks[:, 2])] for picks in given["horizons"].values()],
    )
    wanted = response(usual)
    assert np.linalg.norm(response(field, stretch) - wanted) < 0.12 * np.linalg.norm(wanted)
    assert len(field.wav) * dt / stretch == pytest.approx(len(usual.wav) * stacks.dt, rel=0.07)
    np.testing.assert_allclose(field.noise.std, usual.noise.std, rtol=0.1)
    for name, tie in field.ties.items():
        # At 4 ms, shifts come in steps of 1 ms, and one more step can pass for a rotation.
        assert tie.shift / stretch == pytest.approx(usual.ties[name].shift, abs=0.0025)
        assert tie.scale_std == pytest.approx(usual.ties[name].scale_std, rel=0.35)
    if stretch == 1:
        np.testing.assert_allclose(field.gain, usual.gain, rtol=0.01)
        np.testing.assert_allclose(maps(field)[0][:: round(stacks.dt / dt)], maps(usual)[0], 0.015)


@pytest.mark.parametrize("lines", [lambda i, x: (1000 - i, x), lambda i, x: (x, 1000 - i)])
def test_no_order_of_wells_stacks_horizons_or_lines_matters(given, usual, lines):
    stacks, angles = given["stacks"], [2, 0, 1]
    inline, crossline = lines(stacks.inline, stacks.crossline)
    order = np.lexsort((crossline, inline))
    places = {"inline": inline, "crossline": crossline, "x": stacks.x, "y": stacks.y}
    field = pz.calibrate(
        replace(
            stacks,
            data=stacks.data[:, angles][..., order],
            theta=stacks.theta[angles],
            **{name: values[order] for name, values in places.items()},
        ),
        {n: (*lines(i, x), logs) for n, (i, x, logs) in reversed(given["wells"].items())},
        horizons=[np.c_[*lines(*p.T[:2]), p[:, 2]] for p in reversed(given["horizons"].values())],
    )
    np.testing.assert_allclose(field.gain, usual.gain[angles][:, order], rtol=1e-5)
    np.testing.assert_allclose(field.wav, usual.wav[:, angles], atol=1e-4 * usual.wav.max())
    assert all(tie.shift == usual.ties[name].shift for name, tie in field.ties.items())
    for found, wanted in zip(maps(field), maps(usual), strict=True):
        np.testing.assert_allclose(found, wanted[..., order], rtol=1e-4, atol=1e-8)


@pytest.mark.filterwarnings("ignore:Well")  # Its ties are poor, in so much noise.
def test_white_noise_far_beyond_the_band_does_not_reach_the_wavelets(given):
    stacks = given["stacks"]
    data = resample_poly(stacks.data, 4, 1, axis=0)
    data += (data != 0) * data.std() * np.random.default_rng(0).normal(size=data.shape)
    fine = replace(stacks, data=data, time=stacks.time[0] + 0.001 * np.arange(len(data)), dt=0.001)
    coarse = replace(stacks, data=resample_poly(data, 1, 4, axis=0))
    field, other = (pz.calibrate(**given | {"stacks": s}) for s in (fine, coarse))
    assert len(field.wav) == pytest.approx(4 * len(other.wav), rel=0.15)
    wanted, spectra = response(other), np.abs(np.fft.rfft(field.wav, 1000, axis=0))
    assert np.linalg.norm(response(field) - wanted) < 0.2 * np.linalg.norm(wanted)
    assert spectra[250:].max() < 0.01 * spectra.max()  # Above 250 Hz.


def test_a_thin_hard_bed_ties_as_well_at_any_sampling():
    """At 1 ms its top is past the critical angle, but a wave of 25 Hz passes through it."""
    fine = 0.0005 * np.arange(1200)
    rock = pz.datasets.layered_earth(150).repeat(8, axis=0)
    rock[601:604] *= [1.9, 1.9, 1.1]
    logs, theta, coarse = pz.TimeLogs(fine, rock), [10, 36], fine[8::8]
    a = (np.pi * 25 * 0.004 * np.arange(-15, 16)) ** 2
    data = pz.PrestackModelling((1 - 2 * a) * np.exp(-a), theta, 149) @ logs.sampled(coarse)
    data, time = resample_poly(data, 4, 1, axis=0), coarse[0] + 0.001 * np.arange(596)
    tie = pz.tie_well(data, theta, time, logs, post_critical="phase", max_shift=0)
    assert tie.stack_correlation.min() > 0.9
