"""Keeping a folder to one run, on any file system.

A lock of the system ends with its process, but a cluster's file system may have none, or ones that
only their own node sees. So each run also keeps rewriting a small file, its pulse. A newcomer
watches any other pulse for a change, which needs no agreement between the nodes' clocks.
"""

import hashlib
import itertools
import os
import socket
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import filelock

if sys.platform != "win32":
    import fcntl

# In s: between two beats of a pulse, and the silence after which its run is taken for dead.
_BEAT, _SILENCE = 0.5, 15.0


@dataclass(frozen=True)
class Claim:
    """A folder that this run holds. It serves as the folder's path."""

    out: Path
    pulse: Path

    def __fspath__(self) -> str:
        return str(self.out)

    def check(self) -> None:
        """Raise unless the folder is still this run's."""
        if _last_beat(self.pulse) is None:
            raise RuntimeError(
                f"Another run took over {self.out} while this one was suspended. Let it finish, "
                "or repeat the call."
            )


@contextmanager
def sole_use(folder: str | os.PathLike[str]) -> Iterator[Claim]:
    """Create a folder and keep other runs out, unless it is a claim that does so already."""
    if isinstance(folder, Claim):
        yield folder
        return
    out = Path(folder).expanduser().absolute()
    if out.exists() and not out.is_dir():
        raise NotADirectoryError(f"out is {out}, a file. Name a folder.")
    created = [p for p in (out, *out.parents) if not p.exists()]
    busy = f"Another run is writing to {out}. Wait for it, stop it, or choose another out."
    with ExitStack() as stack:
        try:
            out.mkdir(parents=True, exist_ok=True)
            stack.callback(_remove_if_empty, created)
            node = hashlib.sha256(socket.gethostname().encode()).hexdigest()[:12]
            if locked := _has_locks(out):
                stack.enter_context(filelock.FileLock(out / ".lock", timeout=0))
                stack.callback(_remove, out / ".lock")
                for path in out.glob(f".pulse-{node}-*"):  # Alive, its run would hold the lock.
                    _remove(path)
            pulse = out / f".pulse-{node if locked else 'unlocked'}-{uuid.uuid4().hex}"
            # Beating comes before looking, so that of two newcomers at least one sees the other.
            stack.enter_context(_beating(pulse))
            if _any_alive([path for path in out.glob(".pulse-*") if path != pulse]):
                raise RuntimeError(busy)
        except filelock.Timeout:
            raise RuntimeError(busy) from None
        except OSError as error:
            raise type(error)(
                f"out is {out}, which cannot be written to: {error.strerror}. Choose another."
            ) from error
        yield Claim(out, pulse)


def _has_locks(folder: Path) -> bool:
    """Try one. Left to itself, filelock may fall back on a file that outlives a killed run."""
    if sys.platform != "win32":
        with tempfile.TemporaryFile(dir=folder) as probe:
            try:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return False
    return True


@contextmanager
def _beating(pulse: Path) -> Iterator[None]:
    """Keep a rising count in a file. Each beat closes it, which is when NFS passes it on."""
    ended = threading.Event()

    def beat() -> None:
        for count in itertools.count(1):
            if ended.wait(_BEAT):
                return
            # This mode never brings back a pulse that another run has removed.
            with suppress(OSError), pulse.open("r+b") as stream:
                stream.write(b"%d" % count)

    thread = threading.Thread(target=beat, daemon=True)
    with ExitStack() as stack:
        stack.callback(_remove, pulse)
        pulse.write_bytes(b"0")
        thread.start()
        stack.callback(thread.join)
        stack.callback(ended.set)
        yield


def _last_beat(pulse: Path) -> bytes | None:
    try:
        return pulse.read_bytes()
    except FileNotFoundError:
        return None


def _any_alive(pulses: list[Path]) -> bool:
    """Watch other runs' pulses until one beats. If none does, remove them."""
    first, deadline = {path: _last_beat(path) for path in pulses}, time.monotonic() + _SILENCE
    while first and time.monotonic() < deadline:
        time.sleep(_BEAT / 2)
        now = {path: beat for path in first if (beat := _last_beat(path)) is not None}
        if any(beat != first[path] for path, beat in now.items()):
            return True
        first = dict(now)
    for path in first:
        _remove(path)
    return False


def _remove(path: Path) -> None:
    with suppress(OSError):  # Windows keeps an open file, and filelock removes its own there.
        path.unlink()


def _remove_if_empty(folders: list[Path]) -> None:
    """Leave no trace of a run that failed before it wrote anything."""
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
