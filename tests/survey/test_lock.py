"""One run at a time in a folder, whatever locks the file system has."""

import errno
import os
import shutil
import socket
import time

import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import _lock, sole_use
from tests.support.surveys import assert_same, run, watch_chunks, write_survey

fcntl = pytest.importorskip("fcntl")


@pytest.fixture(params=["ENOLCK", "ENOSYS", "EOPNOTSUPP", "seen by one node"])
def s(request, tmp_path, monkeypatch):
    def flock(*_):
        if number := getattr(errno, request.param, None):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(_lock, "_BEAT", 0.02)
    return write_survey(tmp_path, (2, 3), nt0=40)


def after_first_chunk(monkeypatch, act):
    acts = [act]
    watch_chunks(monkeypatch, lambda _: acts and acts.pop()())


def test_a_live_run_on_another_node_is_refused(s, monkeypatch):
    def intrude():
        monkeypatch.setattr(socket, "gethostname", lambda: "another-node")
        with pytest.raises(RuntimeError, match="Another run is writing"):
            run(s, snr=2, overwrite=True)

    after_first_chunk(monkeypatch, intrude)
    run(s, chunk_size=2, threads=1)
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.profile))
    assert not list(s.out.glob(".*"))


def test_what_a_killed_run_left_is_resumed_on_another_node(s, monkeypatch, tmp_path):
    left = tmp_path / "left"
    after_first_chunk(monkeypatch, lambda: shutil.copytree(s.out, left))
    run(s, chunk_size=2, threads=1)
    assert list(left.glob(".pulse-*"))
    monkeypatch.setattr(socket, "gethostname", lambda: "another-node")
    monkeypatch.setattr(_lock, "_SILENCE", 0.1)
    solved = watch_chunks(monkeypatch)
    run(s, out=left)
    assert len(solved) == 4
    assert_same(left, pz.invert(s.data, s.theta, s.wav, s.profile))
    assert not list(left.glob(".*"))


def test_a_run_that_lost_its_folder_publishes_nothing(s, monkeypatch):
    after_first_chunk(monkeypatch, lambda: next(s.out.glob(".pulse-*")).unlink())
    with pytest.raises(RuntimeError, match="took over"):
        run(s)
    assert not list(s.out.glob("*.sgy"))


def test_with_locks_a_killed_run_of_this_node_costs_no_wait(tmp_path):
    with sole_use(tmp_path / "out"):
        shutil.copytree(tmp_path / "out", tmp_path / "left")
    start = time.monotonic()
    with sole_use(tmp_path / "left"):
        assert time.monotonic() - start < _lock._SILENCE
