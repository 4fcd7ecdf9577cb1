"""Nothing is lost, and nothing is mixed in."""

import errno
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import _invert_survey, _plan, _workers
from tests.support.programs import LEAN
from tests.support.surveys import assert_same, gas_cube, run, watch_chunks, write_survey

SLOW = {"tol": 0, "niter": 300, "wide_angles": "plain"}


@pytest.fixture
def s(tmp_path):
    return write_survey(tmp_path)


def chunks(s):
    return sorted(s.out.glob(".unfinished/*/*.npz"))


def wait_for_chunks(s, count):
    deadline = time.monotonic() + 200
    while len(chunks(s)) < count:
        assert time.monotonic() < deadline
        time.sleep(0.005)


def fill_disk(s, monkeypatch, after, **options):
    """Fail on the write after some have succeeded."""
    writes = iter(range(after))

    def fsync(_descriptor):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space"):
            run(s, chunk_size=10, threads=1, **options)


@pytest.mark.parametrize(("after", "left"), [(2, 20), (5, 0)])
def test_after_a_full_disk_only_the_rest_is_solved(s, monkeypatch, after, left):
    fill_disk(s, monkeypatch, after)
    assert not list(s.out.glob("*.sgy"))
    solved = watch_chunks(monkeypatch)
    run(s, chunk_size=3)
    assert len(solved) == left
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.profile))


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_run_resumes(tmp_path, how):
    s = write_survey(tmp_path, (10, 10))
    expected = pz.invert(s.data, s.theta, s.wav, s.profile, **SLOW)
    call = (s.paths, s.wav, s.profile, s.out), SLOW | {"chunk_size": 2, "show": False}
    code = LEAN + (
        "import pickle, signal, sys, pylops_zoeppritz as pz\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "args, options = pickle.load(sys.stdin.buffer)\n"
        "pz.invert_survey(*args, **options)"
    )
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        pickle.dump(call, process.stdin)
        process.stdin.close()
        wait_for_chunks(s, 3)
        process.send_signal(getattr(signal, how))
    assert 3 <= len(chunks(s)) < 50
    assert not list(s.out.glob("*.sgy"))
    run(s, **SLOW)
    assert_same(s.out, expected)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": None, "preload": [LEAN]}
    options["local_directory"] = tmp_path_factory.mktemp("dask")
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_cluster_honours_wells_and_contacts_as_threads_do(client, tmp_path):
    cube = gas_cube(nt0=120)
    stacks, wells = cube.stacks, {}
    for name, k in {"crest": 20, "flank": 33}.items():
        base = np.flatnonzero(cube.facies[:, k] == 2)[-1]
        depth = 2150 + 5.0 * (np.arange(120) - base)  # Both wells log one contact.
        logs = pz.TimeLogs(stacks.time - 0.002, cube.true[..., k], depth, labels=cube.facies[:, k])
        wells[name] = stacks.inline[k], stacks.crossline[k], logs
    fluids = ["gas", "brine"]
    field = pz.calibrate(stacks, wells, horizons=[cube.top], names=cube.prior.names, fluids=fluids)
    options = {"lateral": None, "chunk_size": 12, "outputs": ["residual", "std"], "show": False}
    ours = field.invert_survey(tmp_path / "threads", **options)
    theirs = field.invert_survey(tmp_path / "cluster", client=client, **options)
    for name in ours.paths.keys() - {"realizations"}:
        assert theirs.paths[name].read_bytes() == ours.paths[name].read_bytes(), name
    draws = pz.thickness(theirs, "gas").draws
    np.testing.assert_array_equal(draws, pz.thickness(ours, "gas").draws)
    np.testing.assert_allclose(theirs.read_model()[1:-1, :, 20], field.ties["crest"].logs[1:-1])
    unlevelled = field.invert_survey(tmp_path / "plain", contacts=False, **options)
    assert not np.array_equal(draws, pz.thickness(unlevelled, "gas").draws)


def test_a_cluster_gives_the_same_answer_though_it_loses_a_worker(client, tmp_path):
    s = write_survey(tmp_path, (10, 10))
    expected = pz.invert(s.data, s.theta, s.wav, s.profile, **SLOW)
    run(s, client=client, out=tmp_path / "whole", **SLOW)
    client.run(lambda: setattr(sys.modules["pylops_zoeppritz"], "__version__", "9.9"))
    with pytest.raises(RuntimeError, match=r"has pylops-zoeppritz 9\.9"):
        run(s, client=client)
    client.run(lambda v=pz.__version__: setattr(sys.modules["pylops_zoeppritz"], "__version__", v))
    victim = next(iter(client.run(os.getpid).values()))
    killer = threading.Thread(target=lambda: (wait_for_chunks(s, 3), os.kill(victim, 9)))
    killer.start()
    run(s, client=client, chunk_size=2, **SLOW)
    killer.join()
    assert victim not in client.run(os.getpid).values()
    assert_same(tmp_path / "whole", expected)
    assert_same(s.out, expected)


@pytest.mark.parametrize("change", ["sample", "option", "wavelet", "background"])
def test_changes_are_noticed_and_never_mixed_in(s, monkeypatch, change):
    fill_disk(s, monkeypatch, 2)
    options = {"niter": 7} if change == "option" else {}
    if change == "sample":
        stamp = s.paths[8].stat()
        s.data[9, 0, 0] += 0.01
        os.utime(s.write(s.data)[8], ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    s.wav = s.wav * (1.01 if change == "wavelet" else 1)
    s.profile = s.profile * (1.01 if change == "background" else 1)
    with pytest.raises(ValueError, match=r"unfinished run.*overwrite=True"):
        run(s, **options)
    assert len(chunks(s)) == 2
    run(s, overwrite=True, **options)
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.profile, **options))


def test_an_unfinished_run_of_another_release_is_named_and_kept(s, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(_plan, "__version__", "0.1.0")
        fill_disk(s, monkeypatch, 2)
    with pytest.raises(ValueError, match=r"another release.*overwrite=True"):
        run(s)
    assert len(chunks(s)) == 2


def test_a_damaged_chunk_is_solved_again(s, monkeypatch):
    fill_disk(s, monkeypatch, 2)
    chunks(s)[0].write_bytes(chunks(s)[0].read_bytes()[:900])
    run(s)
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.profile))


def test_earlier_outputs_go_only_on_request_and_only_when_the_new_are_whole(s, monkeypatch):
    run(s, outputs=["vp_vs"])
    before = (s.out / "vp.sgy").read_bytes()
    with pytest.raises(FileExistsError, match="overwrite=True"):
        run(s, snr=2)
    fill_disk(s, monkeypatch, 5, snr=2, overwrite=True)
    assert (s.out / "vp.sgy").read_bytes() == before
    run(s, snr=2, overwrite=True)
    assert (s.out / "vp.sgy").read_bytes() != before
    assert not (s.out / "vp_vs.sgy").exists()


def test_inputs_are_never_overwritten(s):
    s.out.mkdir()
    s.paths[8] = shutil.move(s.paths[8], s.out / "vs.sgy")
    with pytest.raises(ValueError, match="is an input"):
        run(s, overwrite=True)
    np.testing.assert_array_equal(pz.read_stacks(s.paths).data, s.data)


def test_a_worker_of_another_release_that_joins_later_is_refused():
    assert _workers.zoeppritz(pz.__version__, abs, -1) == 1
    with pytest.raises(RuntimeError, match="same release"):
        _workers.zoeppritz("9.9", abs, -1)


@pytest.mark.parametrize("step", ["gather_columns", "write_volume"])
def test_no_volume_is_published_with_holes(s, monkeypatch, step):
    real = getattr(_invert_survey, step)
    with monkeypatch.context() as patch:
        patch.setattr(_invert_survey, step, lambda work, found, *rest: real(work, found[1:], *rest))
        with pytest.raises(OSError, match="lack 10 traces"):
            run(s, chunk_size=10)
    assert not list(s.out.glob("*.sgy"))
    run(s)
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.profile))


def test_a_second_run_is_refused_and_leaves_the_first_alone(s, monkeypatch):
    def intrude(_path):
        with pytest.raises(RuntimeError, match="Another run is writing"):
            run(s, snr=2, overwrite=True)

    solved = watch_chunks(monkeypatch, intrude)
    run(s, chunk_size=20)
    assert len(solved) == 40
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.profile))


def test_an_unusable_out_fails_before_the_first_pass(s, capsys):
    with pytest.raises(OSError, match="cannot be written to"):
        run(s, out=s.paths[8] / "out", show=True)
    assert "Checking" not in capsys.readouterr().err
