"""Files in, files out: one answer, in files that other software reads."""

import csv
import warnings

import numpy as np
import pytest
import segyio

import pylops_zoeppritz as pz
from tests.support.problems import poseidon, unexplained
from tests.support.segy_files import write_gathers, write_segy, write_stacks
from tests.support.surveys import assert_same, model_in, run, samples, write_survey


@pytest.fixture
def s(tmp_path):
    return write_survey(tmp_path)


@pytest.mark.parametrize(("chunk_size", "threads"), [(None, 2), (1, 1), (7, 2), (500, 1)])
def test_any_chunks_give_the_answer_of_invert(s, chunk_size, threads):
    found = run(s, chunk_size=chunk_size, threads=threads)
    expected = pz.invert(s.data, s.theta, s.wav, s.profile)
    assert_same(s.out, expected)
    assert found.noise_std == pytest.approx(expected.noise_std, rel=1e-12)
    assert sorted(path.name for path in s.out.iterdir()) == [
        "rho.sgy",
        "survey.json",
        "vp.sgy",
        "vs.sgy",
    ]


def test_options_reach_the_solver_and_the_reader(s):
    options = {
        "snr": 3,
        "weights": [1, 2, 0.5],
        "bounds": (0.97 * s.profile[10:], 1.03 * s.profile[10:]),
    }
    run(s, s.profile[10:], window=(2.02, np.inf), inlines=(100, 102), **options)
    assert_same(s.out, pz.invert(s.data[10:, :, :16], s.theta, s.wav, s.profile[10:], **options))


def test_gathers_with_background_volumes_in_another_order(s, tmp_path):
    gathers = write_gathers(
        tmp_path / "g.sgy", s.data, s.theta, s.inline, s.crossline, interval=2000, delay=2000
    )
    longer = np.pad(s.m0, ((5, 5), (0, 0), (0, 0)), "edge")[:, :, ::-1]
    lines, times = (s.inline[::-1], s.crossline[::-1]), {"interval": 2000, "delay": 1990}
    volumes = [
        write_segy(tmp_path / f"m{k}.sgy", longer[:, k].T, *lines, **times) for k in range(3)
    ]
    pz.invert_survey(gathers, s.wav, volumes, s.out, show=False)
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.m0))
    with segyio.open(s.out / "vp.sgy") as file:
        assert file.offsets.tolist() == [0]


def test_a_background_from_wells(s):
    picks = [(100, 7, 2.05), (100, 14, 2.06), (108, 10, 2.07)]
    wells = {"logs": [s.profile, 1.03 * s.profile], "positions": [(100, 7), (108, 14)]}
    background = pz.Background(2 + np.arange(80) * 0.002, **wells, horizon=picks)
    run(s, background, chunk_size=9, window=(2.02, 2.138))
    m0 = background.at(s.inline, s.crossline)
    assert_same(s.out, pz.invert(s.data[10:70], s.theta, s.wav, m0[10:70]))


@pytest.mark.parametrize("lateral", [None, "tv"])
def test_a_trace_of_nans_is_flagged_and_gets_the_background(s, lateral):
    s.data[:, :, 3], s.data[40, 1, 9], s.data[:, :, 20] = np.nan, np.inf, 0
    s.write(s.data)
    found = run(s, lateral=lateral, outputs=["residual"])
    assert np.flatnonzero(found.status).tolist() == [3, 9, 20]
    assert found.status[[3, 9, 20]].tolist() == [pz.Status.INVALID] * 2 + [pz.Status.DEAD]
    np.testing.assert_allclose(model_in(s.out)[:, :, 3], s.profile, rtol=1e-7)
    assert np.isfinite(samples(found.paths["residual_22"])).all()


def test_further_outputs(tmp_path):
    s = write_survey(tmp_path, fields={71: -10, 181: 5005 + np.arange(40), 185: 70})
    found = run(s, outputs=["p_impedance", "s_impedance", "vp_vs", "residual", "quality"])
    expected = pz.invert(s.data, s.theta, s.wav, s.profile)
    for name in ("p_impedance", "s_impedance", "vp_vs"):
        np.testing.assert_allclose(samples(found.paths[name]), getattr(expected, name), rtol=1e-7)
    np.testing.assert_allclose(
        samples(found.paths["residual_37"]), expected.residual[:, 2], atol=1e-8
    )
    row = list(csv.DictReader(found.paths["quality"].read_text().splitlines()))[1]
    fit = 1 - np.sum(expected.residual[:, :, 1] ** 2) / np.sum(s.data[:, :, 1] ** 2)
    assert (row["crossline"], row["x"], row["y"], row["status"]) == ("8", "500.6", "7", "converged")
    assert float(row["fit"]) == pytest.approx(fit, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "start"),
    [({}, 2000.0), ({"interval": 2500, "endian": "<", "sample_format": 1, "delay": 10}, 12.5)],
)
def test_headers_are_the_inputs_with_exact_times(tmp_path, options, start):
    s = write_survey(tmp_path, fields={71: -100, 181: 123456, 21: np.arange(40)}, **options)
    run(s, s.profile[bool(options) :], window=(start / 1000, np.inf), units=("km/s", "g/cm³"))
    with segyio.open(s.out / "rho.sgy") as file:
        assert (file.ilines.tolist(), len(file.xlines)) == ([100, 102, 104, 106, 108], 8)
        assert (int(file.format), file.samples[0]) == (5, start)
        assert file.bin[3217] == file.header[39][117] == options.get("interval", 2000)
        assert [file.header[39][byte] for byte in (71, 181, 21)] == [-100, 123456, 39]
        text = file.text[0].decode()
    assert all(words in text for words in ("Density, in g/cm3", "ends at t", "solver=lbfgs"))


def test_one_tile_is_the_coupled_answer_on_a_ragged_outline(tmp_path):
    keep = np.setdiff1d(np.arange(40), [0, 1, 19])
    s = write_survey(tmp_path, keep=keep)
    run(s, lateral="smooth")
    whole = pz.invert(pz.read_stacks(s.paths).cube(), s.theta, s.wav, s.profile, lateral="smooth")
    np.testing.assert_allclose(model_in(s.out), whole.model.reshape(80, 3, 40)[:, :, keep], 1e-7)


@pytest.mark.parametrize(("shape", "size"), [((1, 70), 15), ((16, 16), 64)])
def test_overlap_closes_the_seams(tmp_path, shape, size):
    s = write_survey(tmp_path, shape, nt0=50)
    options = {"lateral": pz.Lateral("smooth", 1.5), "tol": 1e-8}
    whole = pz.invert(s.data.reshape(50, 3, *shape), s.theta, s.wav, s.profile, **options).model
    seams = []
    for overlap in (0, None):
        run(s, chunk_size=size, overlap=overlap, overwrite=True, **options)
        seams.append(np.abs(model_in(s.out) / whole.reshape(50, 3, -1) - 1).max())
    assert seams[1] < min(0.15 * seams[0], 2e-3)


@pytest.mark.parametrize("place", [21, 17])
def test_a_line_with_its_numbers_elsewhere_reads_back(tmp_path, place):
    s = write_survey(tmp_path, (1, 6), fields={189: 0, 193: 0, place: np.arange(6) + 50})
    found = run(s, **({} if place == 21 else {"crossline_byte": place}))
    np.testing.assert_array_equal(found.read_model(crosslines=(52, 53)), model_in(s.out)[:, :, 2:4])


def test_progress_shows_the_time_left(s, capsys):
    run(s, show=True)
    assert "40/40 [00:0" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"m0": np.ones((70, 3))}, ValueError, r"profile of \(80, 3\)"),
        ({"start": None}, TypeError, "no option 'start'"),
        ({"outputs": ["lambda"]}, ValueError, "Choose from"),
        ({"overlap": 3}, ValueError, "without lateral"),
        ({"weights": np.ones((80, 3, 39))}, ValueError, "weights has shape"),
        ({"bounds": ([1, 1, 1], [2, 2, 2])}, ValueError, "outside its bounds"),
        ({"client": "tcp://scheduler"}, TypeError, "Client"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(s, options, error, message):
    with pytest.raises(error, match=message):
        run(s, **options)
    assert not s.out.exists()


def warnings_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return sorted(str(warning.message).replace("stacks", "data") for warning in caught)


@pytest.mark.parametrize("fault", ["units", "weak", "radians", "lateral", "unfitted"])
def test_a_survey_gives_the_warnings_of_invert_and_posterior_once(tmp_path, fault):
    s, options = write_survey(tmp_path, (1, 6)), {"snr": 10}
    if fault == "units":
        options = {"regularization": pz.Regularization.from_covariance([0.02, 0.01, 0.005], 0.01)}
        s.profile = 1000 * s.profile
    elif fault == "weak":
        s.wav = 1e5 * s.wav
    elif fault == "radians":
        s.theta = np.radians(s.theta)
    elif fault == "lateral":
        options["lateral"] = "tv"
    else:
        p = unexplained()
        s.data = np.repeat(p.data[:, :, None], 6, 2).astype(np.float32)
        s.theta, s.wav, s.profile, options = p.theta, p.wav, p.m0, {"noise_std": p.sigma}
    s.paths = write_stacks(tmp_path, s.data, s.theta, s.inline, s.crossline, interval=2000)
    args = s.data, s.theta, s.wav, s.profile
    expected = warnings_of(lambda: pz.posterior(pz.invert(*args, **options)))
    found = warnings_of(lambda: run(s, outputs=["std"], chunk_size=2, **options))
    assert found == expected != []


def test_a_bad_trace_is_named_by_its_lines(s, tmp_path):
    s.m0[5, 1, 11] = 9
    times = {"interval": 2000, "delay": 2000}
    paths = [
        write_segy(tmp_path / f"m{k}", s.m0[:, k].T, s.inline, s.crossline, **times)
        for k in range(3)
    ]
    with pytest.raises(ValueError, match=r"inline 102, crossline 10.*not below vp"):
        run(s, paths)
    s.data[7, 2, 12] = 1e4
    s.write(s.data)
    with pytest.raises(ValueError, match="inline 102, crossline 11 has amplitude"):
        run(s, robust=False)
    assert np.flatnonzero(run(s).status == pz.Status.NOISY).tolist() == [12]


def test_poseidon_from_segy_to_segy(public, tmp_path):
    p = poseidon(public)
    options = {"regularization": p.prior}
    pz.invert_survey(p.paths, p.tie.wav, p.m0, tmp_path, window=(3.0, 3.4), show=False, **options)
    assert_same(tmp_path, pz.invert(p.stacks.data, *p.args[1:], **options))
    with segyio.open(p.paths[12]) as source, segyio.open(tmp_path / "vp.sgy") as made:
        assert (made.ilines.tolist(), made.xlines.tolist()) == (
            source.ilines.tolist(),
            source.xlines.tolist(),
        )
        np.testing.assert_array_equal(made.samples, source.samples[750:851])
        for byte in (71, 181, 185):
            np.testing.assert_array_equal(made.attributes(byte)[:], source.attributes(byte)[:])
