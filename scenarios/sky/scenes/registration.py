"""Registration: aligning two frames of one target, which has turned and drifted between them."""

import numpy as np

from scenarios.sky.scenes.raster import Plane, enlarged, grid, halved, sample, smoothstep, wrapped
from telemetry.arrays import Reals
from telemetry.jit import kernel

_NOISE_VARIANCE = 3.0
_COARSEST_PIXELS, _FINEST_PIXELS = 50, 400


def registered(frame: Plane, fixed: Plane) -> Plane:
    """Warp `frame` until its detail lies over that of `fixed`.

    Parts that it did not see are black.
    """
    frame = _slid(frame, fixed)
    pyramid = [np.stack([frame, fixed])]
    while pyramid[-1].shape[1] > _COARSEST_PIXELS:
        pyramid.append(halved(pyramid[-1]))
    flow = np.zeros_like(pyramid[-1])
    for moving, still in reversed(pyramid):
        flow = _resized(flow, len(still))
        if len(still) <= _FINEST_PIXELS:
            flow = _refined(flow, _contrast(moving), _contrast(still))
    return _warped(frame, flow)


def similarity(frame: Plane, fixed: Plane, radius: int) -> Plane:
    """Compare detail of about `radius` pixels: 1 where it matches or is absent, and 0 where it
    differs.
    """
    first, second = _detail(frame, radius), _detail(fixed, radius)
    both, one, other = (
        blurred(a * b, 2 * radius) for a, b in ((first, second), (first, first), (second, second))
    )
    spread = np.sqrt((abs(one) + _NOISE_VARIANCE) * (abs(other) + _NOISE_VARIANCE))
    return np.asarray(smoothstep(0.6, 0.93, (both + _NOISE_VARIANCE) / spread))


def blurred(plane: Plane, radius: int) -> Plane:
    """The mean over a square, with the edges carried on outward."""
    plane = np.ascontiguousarray(plane, np.float32)
    for _ in range(2):
        means = np.empty_like(plane)
        _mean_down_columns(plane, radius, np.zeros(plane.shape[1]), means)
        plane = np.ascontiguousarray(means.T)
    return plane


@kernel
def _mean_down_columns(plane: Plane, radius: int, sums: Reals, means: Plane) -> None:
    last, share = len(plane) - 1, 1 / (2 * radius + 1)
    for row in range(-2 * radius, last + 1):
        entering = plane[min(max(row + radius, 0), last)]
        leaving = plane[max(row - radius, 0)]
        target = means[max(row, 0)]
        for column in range(len(sums)):
            total = sums[column] + entering[column]
            target[column] = total * share
            sums[column] = total - leaving[column] if row >= 0 else total


def _slid(frame: Plane, fixed: Plane) -> Plane:
    side = len(frame)
    first, second = (
        np.fft.rfft2(_detail(halved(plane), 5), frame.shape) for plane in (fixed, frame)
    )
    match = np.fft.irfft2(first * second.conj(), frame.shape)
    best = np.unravel_index(match.argmax(), frame.shape)
    if match[best] <= 1.15 * match[0, 0]:
        return frame
    down, across = (2 * ((int(at) + side // 2) % side - side // 2) for at in best)
    padded = np.pad(frame, ((max(down, 0), max(-down, 0)), (max(across, 0), max(-across, 0))))
    return padded[max(-down, 0) :, max(-across, 0) :][:side, :side]


def _refined(flow: Plane, moving: Plane, still: Plane) -> Plane:
    """Lucas and Kanade's method, damped so that blank parts stay where they are.

    The flow is in widths of the frame.
    """
    dy, dx = (np.asarray(slope) for slope in np.gradient(still))
    radius = 4 + len(still) // 40
    xx = blurred(dx * dx, radius) + 0.01
    xy = blurred(dx * dy, radius)
    yy = blurred(dy * dy, radius) + 0.01
    for _ in range(3 if len(still) < _FINEST_PIXELS else 1):
        error = still - _warped(moving, flow)
        x, y = blurred(dx * error, radius), blurred(dy * error, radius)
        step = np.stack([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy * xy)
        flow = flow + np.clip(step, -1, 1) / len(still)
    return np.stack([blurred(part, 2) for part in flow])


def _resized(flow: Plane, side: int) -> Plane:
    margin = side // flow.shape[1]  # `enlarged` joins opposite edges.
    padded = np.pad(flow, ((0, 0), (1, 1), (1, 1)), mode="edge")
    return enlarged(padded, side + 2 * margin, side + 2 * margin)[:, margin:-margin, margin:-margin]


def _warped(plane: Plane, flow: Plane) -> Plane:
    places, edge = grid(*plane.shape) + flow, 0.5 / len(plane)
    inside = np.clip(places, edge, 1 - edge)
    return np.asarray(
        sample(wrapped(plane[None]), *inside)[0] * (abs(places - inside).max(axis=0) < edge)
    )


def _contrast(plane: Plane) -> Plane:
    """Detail of even strength, which looks much the same through every filter."""
    detail = _detail(plane, 3)
    return np.asarray(detail / np.sqrt(abs(blurred(detail * detail, 5)) + _NOISE_VARIANCE))


def _detail(plane: Plane, radius: int) -> Plane:
    return plane - blurred(plane, radius)
