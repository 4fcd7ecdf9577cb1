"""PyLops' linear inversion, over a range of dampings."""

from collections.abc import Iterator

import numpy as np
from pylops.avo.prestack import PrestackInversion


def pylops_runs(
    data: np.ndarray, theta: np.ndarray, wav: np.ndarray, m0: np.ndarray
) -> Iterator[tuple[np.ndarray, float]]:
    """Yield the model and its fit at each of 15 dampings. Vs/Vp is that of the start."""
    angles = np.reshape(theta, (len(theta), -1)).mean(axis=1)
    vsvp = (m0[:, 1] / m0[:, 0]).reshape(len(m0), -1).mean(axis=1)
    for share in np.geomspace(0.03, 100, 15):
        logs, residual = PrestackInversion(
            data, angles, wav, m0=np.log(m0), kind="forward", vsvp=vsvp,
            damp=share * np.abs(wav).max(), iter_lim=200, returnres=True,
        )  # fmt: skip
        yield np.exp(logs), 1 - np.sum(residual**2) / np.sum(data**2)
