"""Many angles as a few.

Short of a critical angle, R is a smooth function of the squared sine. A few *nodes* then give it at
all angles by interpolation. Where the angles share a wavelet, the misfit is, but for a constant,
that of the nodes against the values that fit the gather best, with correlated noise.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..._kernels import ORDER, Batch, Whitener
from ..._support import Array
from ...operators import Acquisition
from ._steps import largest_ratio

# There are enough nodes to give R to this share, at a step in vp of this ratio.
_ERROR, _USUAL_RATIO = 1e-3, 1.15


@dataclass(frozen=True, eq=False)
class Projection:
    nodes: Acquisition
    shares: Array  # (nchannels, nnodes): what each channel takes from each node.
    limits: Array  # The least and greatest squared sine.

    @classmethod
    def of(cls, acquisition: Acquisition) -> "Projection | None":
        """Return one, if it would at least halve the channels."""
        limits = np.sin(np.radians([acquisition.ranges.min(), acquisition.ranges.max()])) ** 2
        first = acquisition.wavelets[0]
        if (
            acquisition.nprimary < len(acquisition)
            or limits[0] == limits[1]
            or not all(np.array_equal(wavelet, first) for wavelet in acquisition.wavelets)
        ):
            return None
        count = np.ceil(-np.log(_ERROR) / max(_decay(limits, _USUAL_RATIO), 1e-9))
        if 2 * (count := max(int(count), 3)) > len(acquisition):
            return None
        points, channels = np.polynomial.chebyshev.chebpts1(count), acquisition.channels(2)
        rays = 2 * (channels.rays[:, 0] ** 2 - limits.mean()) / np.ptp(limits)
        basis, at_nodes = (np.vander(x, count) for x in (rays, points))
        shares = np.add.reduceat(channels.rays[:, 2:] * basis, channels.first_ray[:, 0])
        angles = np.degrees(np.arcsin(np.sqrt(limits.mean() + points * np.ptp(limits) / 2)))
        ranges, wavelets = np.column_stack([angles, angles]), (first,) * count
        nodes = replace(acquisition, ranges=ranges, wavelets=wavelets, nprimary=count)
        return cls(nodes, shares @ np.linalg.inv(at_nodes), limits)

    def suits(self, weights: Array) -> NDArray[np.bool_]:
        """Tell which traces have weights that are constant in time, and that fix all nodes."""
        suited = (weights == weights[:, :, :1]).all(axis=(1, 2))
        values = np.linalg.svd(weights[:, :, :1] * self.shares, compute_uv=False)
        return np.asarray(suited & (values[:, -1] > 1e-3 * values[:, 0]))

    def project(self, batch: Batch, whitener: Whitener) -> tuple[Batch, Whitener]:
        """Return the data and the whitening of the nodes, for traces that it `suits`."""
        (ntraces, nchannels, nt0), count = batch.data.shape, len(self.nodes)
        mixed, filters = batch.weights[:, None, :, 0] * np.eye(nchannels), whitener.filters[:count]
        if whitener.mixers.size:
            mixed = whitener.mixers[whitener.patterns[:, 0]] @ mixed
        else:
            filters = np.zeros((count, ORDER + 2, ORDER + 1))
            filters[:, :-1, -1] = filters[:, -1, 0] = 1.0
        # With the columns reversed, the triangular factor is a lower one, as a mixer must be.
        q, r = np.linalg.qr(mixed @ self.shares[:, ::-1])
        data = np.linalg.solve(r, q.swapaxes(1, 2) @ mixed)[:, ::-1].copy() @ batch.data
        patterns = np.repeat(np.arange(ntraces, dtype=np.int64)[:, None], nt0, axis=1)
        mixers = np.ascontiguousarray(r[:, ::-1, ::-1])
        return Batch(data, np.ones_like(data), batch.box), Whitener(filters, mixers, patterns)

    def error(self, vp: Array) -> Array:
        """Return each trace's relative error of R, at its greatest step."""
        ratio = np.maximum(largest_ratio(vp, 1), 1.0)
        return np.exp(-len(self.nodes) * _decay(self.limits, ratio))


def _decay(limits: Array, ratio: Array | float) -> Array:
    """Return the logarithm of what each node gains, at the critical angle of this step in vp."""
    return np.asarray(np.arccosh(np.maximum(2 * (ratio**-2 - limits.mean()) / np.ptp(limits), 1)))
