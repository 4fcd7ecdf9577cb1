"""One run at a time in an output folder."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from .._support import warn


@contextmanager
def sole_use(out: Path) -> Iterator[None]:
    """Create and lock a folder. The system drops the lock of a process that dies."""
    if out.exists() and not out.is_dir():
        raise NotADirectoryError(f"out is {out}, a file. Name a folder.")
    path, created = out / ".lock", [p for p in (out, *out.parents) if not p.exists()]
    with ExitStack() as stack:
        try:
            out.mkdir(parents=True, exist_ok=True)
            stack.callback(_remove_if_empty, created)
            stack.enter_context(filelock.FileLock(path, timeout=0))
        except filelock.Timeout:
            raise RuntimeError(
                f"Another run is writing to {out}. Wait for it, stop it, or choose another out."
            ) from None
        except NotImplementedError:
            warn(f"The file system of {out} has no locks. See that no other run writes there.")
        except OSError as error:
            raise type(error)(
                f"out is {out}, which cannot be written to: {error.strerror}. Choose another."
            ) from error
        stack.callback(_remove_lock, path)
        yield


def _remove_lock(path: Path) -> None:
    with suppress(OSError):  # Windows keeps an open file, and filelock removes it there.
        path.unlink()


def _remove_if_empty(folders: list[Path]) -> None:
    """Leave no trace of a run that failed before it wrote anything."""
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
