"""Public data. Every download here is from a server on loopback."""

import functools
import hashlib
import http.server
import re
import socket
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.datasets import _catalogue

LOG, README, VP = "grana/data3log.dat", "marmousi/AGL_README", "marmousi/vp_351x1701_10m.bin"
CONTENTS = {LOG: b"3 1.5 2.25 1.8\n4 2 2.5 1.801\n", README: b"Licence", VP: b"Velocities"}


@pytest.fixture(autouse=True)
def no_network(monkeypatch, tmp_path):
    """Send downloads to a port that is ours, and on which nothing listens."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(_catalogue, "HOST", f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield


@pytest.fixture
def folder(monkeypatch, tmp_path):
    """Small stand-ins for three files, in place of the whole catalogue."""
    monkeypatch.delenv("PYLOPS_ZOEPPRITZ_DATA", raising=False)
    files = {}
    for name, content in CONTENTS.items():
        path = tmp_path / "files" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        files[name] = _catalogue.Download(name, hashlib.sha256(content).hexdigest())
    monkeypatch.setattr(_catalogue, "FILES", files)
    return tmp_path / "files"


@pytest.fixture
def server(monkeypatch, tmp_path, folder, no_network):
    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path[1:])

    handler = functools.partial(Handler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as httpd:
        thread = threading.Thread(target=httpd.serve_forever, args=(0.01,))
        thread.start()
        monkeypatch.setattr(_catalogue, "HOST", f"http://127.0.0.1:{httpd.server_port}")
        yield SimpleNamespace(requests=requests, cache=tmp_path / "cache/pylops-zoeppritz")
        httpd.shutdown()
        thread.join()


def test_a_file_is_downloaded_once_and_then_needs_no_pooch(server, monkeypatch):
    path = pz.datasets.fetch(LOG)
    assert (path, path.read_bytes()) == (server.cache / LOG, CONTENTS[LOG])
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert pz.datasets.fetch(LOG) == path
    assert server.requests == [LOG]
    with pytest.raises(ImportError, match="'datasets' extra"):
        pz.datasets.fetch(VP)


def test_a_damaged_cache_is_repaired(server):
    pz.datasets.fetch(LOG).write_bytes(b"3 1.5")
    assert pz.datasets.fetch(LOG).read_bytes() == CONTENTS[LOG]


def test_marmousi_comes_with_its_licence(server):
    path = pz.datasets.fetch(VP)
    assert path.read_bytes() == CONTENTS[VP]
    assert path.with_name("AGL_README").read_bytes() == CONTENTS[README]


def test_a_wrong_download_is_not_kept(server, folder):
    (folder / LOG).write_bytes(b"Something else")
    with pytest.raises(OSError, match="wrong checksum"):
        pz.datasets.fetch(LOG)
    assert not list((server.cache / "grana").iterdir())


def test_a_file_that_has_gone_is_reported(server, folder):
    (folder / LOG).unlink()
    with pytest.raises(OSError, match=r"could not be downloaded \(HTTPError\)"):
        pz.datasets.fetch(LOG)


def test_without_a_network_the_error_gives_a_remedy_that_works(folder):
    # Linux refuses a call to a port on which nothing listens, and macOS may leave it unanswered.
    with pytest.raises(OSError, match=r"Connect(ionError|Timeout)") as caught:
        pz.datasets.fetch(LOG)
    address, place = re.search(r"Save (\S+) as (.+), or as", str(caught.value)).groups()
    assert address == f"{_catalogue.HOST}/{LOG}"
    (folder / LOG).rename(place)
    assert pz.datasets.fetch(LOG).read_bytes() == CONTENTS[LOG]


def test_the_offline_folder_is_only_read(server, folder, monkeypatch):
    monkeypatch.setenv("PYLOPS_ZOEPPRITZ_DATA", str(folder))
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert pz.datasets.fetch(LOG) == folder / LOG
    remedy = re.escape(f"Save {_catalogue.HOST}/{LOG} as {folder / LOG}")
    (folder / LOG).write_bytes(b"Damaged")
    with pytest.raises(OSError, match=f"wrong checksum.*{remedy}"):
        pz.datasets.fetch(LOG)
    assert (folder / LOG).read_bytes() == b"Damaged"
    (folder / LOG).unlink()
    with pytest.raises(FileNotFoundError, match=remedy):
        pz.datasets.fetch(LOG)
    (folder / README).unlink()
    with pytest.raises(FileNotFoundError, match="AGL_README"):
        pz.datasets.fetch(VP)
    assert not server.requests
    assert not server.cache.exists()


@pytest.mark.parametrize("function", [pz.datasets.fetch, pz.datasets.credit])
@pytest.mark.parametrize("name", ["volve/tied.npz", "../grana/data3log.dat", None])
def test_an_unknown_name_gets_the_list(function, name):
    with pytest.raises(ValueError, match=r"name is .*Choose from.*volve/15_9-19\.csv"):
        function(name)


def test_every_file_is_pinned_and_credited():
    owners = {"grana": "Grana", "marmousi": "Houston", "poseidon": "Conoco", "volve": "Equinor"}
    for name, source in _catalogue.FILES.items():
        assert re.fullmatch("[0-9a-f]{40}", source.path.split("/")[2])
        credit, dataset = pz.datasets.credit(name), name.split("/")[0]
        assert credit == pz.datasets.credit(dataset)
        assert owners[dataset] in credit
        assert "Licence: " in credit


def test_the_checksums_are_those_of_the_public_files(public):
    for name in _catalogue.FILES:
        assert pz.datasets.fetch(name).samefile(public / name)


def test_the_well_log_is_in_si_units(server):
    time, logs = pz.datasets.well_log()
    assert time.tolist() == [1.8, 1.801]
    assert logs.tolist() == [[3000, 1500, 2250], [4000, 2000, 2500]]


def test_marmousi_is_in_two_way_time(public):
    time, model = pz.datasets.marmousi([0, 850])
    wet = time - 0.001 < 2 * 460 / 1500
    np.testing.assert_array_equal(model[:, 1] == 0, np.column_stack([wet, wet]))
    np.testing.assert_allclose(model[0, :, 0], [1500, 0, 1010], rtol=1e-5)
    assert model[1:, 0].sum(axis=0).max() * 0.001 == pytest.approx(3510, abs=10)
    np.testing.assert_array_equal(pz.datasets.marmousi(850, nt0=900)[1], model[:900, :, 1])


def test_marmousi_continues_below_its_base(public):
    time, model = pz.datasets.marmousi(850, dt=0.004, nt0=1200)
    assert time[-1] == pytest.approx(4.796)
    assert (model[900:, 0] == np.fromfile(public / VP, "<f4").reshape(1701, 351)[850, -1]).all()


@pytest.mark.parametrize(
    ("name", "value"),
    [("columns", v) for v in (-1, [1701], [2.5], [], [True])] + [("dt", 0), ("dt", 2), ("nt0", 0)],
)
def test_marmousi_names_a_bad_argument(name, value):
    with pytest.raises(ValueError, match=f"^{name} is"):
        pz.datasets.marmousi(**{name: value})
