"""Newton's method on the moment equations: the fast way, where a start is known."""

from typing import NamedTuple

import numpy as np

from lqstats._types import Array, Mask
from lqstats.estimators.matching.equations import Equations

# The error after a step is about its square.
LAST_STEP = 1e-6
_NUDGE = 1e-7
# Along a contour: the first guess of the curvature, and the limits of a step.
_USUAL_CURVATURE, _LONGEST_STEP = -0.03, 1.0
_LAST_ROOT_STEP, _LAST_TOP_STEP = 3e-4, 2e-5
# The first steps, which nearly every series needs, use the system's rough version. Slopes from it
# are noisy, and give a curvature only over a long move.
_ROUGH_STEPS, _LEAST_ROUGH_MOVE = 4, 0.01
# Inner shapes past which a boundary point is in doubt; the upper one only at the least outer shape.
_LEAST_SURE, _GREATEST_SURE = -3.0, 1.0


class Solution(NamedTuple):
    """Free coordinates, the population moments there, and which series they are settled for."""

    values: Array
    moments: Array
    settled: Mask


def newton(equations: Equations, start: Array, count: int, steps: int = 16) -> Solution:
    """Iterate within the spans. Only a root on the right side of any fold is settled."""
    size, free = equations.size, equations.free
    spans = [equations.span(index) for index in free]
    low = np.array([np.broadcast_to(span.low, size) for span in spans])
    high = np.array([np.broadcast_to(span.high, size) for span in spans])
    found = Solution(
        np.full((len(free), size), np.nan), np.full((count, size), np.nan), np.zeros(size, bool)
    )
    rows, x = np.arange(size), np.clip(start, low, high)
    for _ in range(steps):
        if not rows.size:
            break
        gradient = equations.system.gradient(equations.model, equations.coordinates(x), free, count)
        step, determinant = _step(equations, gradient)
        length = np.abs(step).max(0)
        moved = x + step / np.maximum(length, 1.0)
        previous, x = x, np.minimum(np.maximum(moved, low), high)
        done = (length < LAST_STEP) & (x == moved).all(0)
        if len(free) == 1 and spans[0].rising:
            done &= determinant > 0
        elif len(free) == 2 and equations.model.nesting is not None:
            done &= (determinant < 0) == (equations.model.nesting == (0, 1))
        found.values[:, rows[done]] = x[:, done]
        found.moments[:, rows[done]] = (gradient[0] + (gradient[1:] * step[:, None]).sum(0))[
            :, done
        ]
        found.settled[rows[done]] = True
        going = np.flatnonzero(np.abs(x - previous).max(0) >= LAST_STEP)
        if len(going) < len(rows):
            rows, equations = rows[going], equations.take(going)
            x, low, high = x[:, going], low[:, going], high[:, going]
    return found


def _step(equations: Equations, gradient: Array) -> tuple[Array, Array]:
    moments = gradient[0, : equations.count]
    statistics = equations.basis.statistics(moments)
    nudged = moments[:, None] + _NUDGE * gradient[1:, : equations.count].swapaxes(0, 1)
    jacobian = (equations.basis.statistics(nudged) - statistics[:, None]) / _NUDGE
    miss = equations.targets - statistics
    if len(miss) == 1:
        return miss / jacobian[0], jacobian[0, 0]
    if len(miss) == 2:
        (a, b), (c, d) = jacobian
        determinant = a * d - b * c
        step = np.array([d * miss[0] - b * miss[1], a * miss[1] - c * miss[0]])
        return step / determinant, determinant
    matrices = np.nan_to_num(jacobian.transpose(2, 0, 1), posinf=0.0, neginf=0.0)
    determinant = np.linalg.det(matrices)
    step = (np.linalg.pinv(matrices) @ miss.T[..., None])[..., 0].T
    return np.where(determinant == 0, np.nan, step), determinant


def along_fold(equations: Equations, start: Array, steps: int = 40) -> tuple[Solution, Mask]:
    """For two nested shapes: the root or, where there is none, the nearest point on the boundary.

    The inner shape keeps the first equation met. Along that contour the second is a hill in the
    outer shape, here taken as a parabola: each step goes to its falling root, or else to its top.
    Also returns which series end on the boundary. Where the inner shape is extreme, the contour of
    a short sample may be flat or broken; a boundary point there is left for the search to decide.
    """
    size, outer, inner = equations.size, equations.span(0), equations.holding(0, 0.0).span(1)
    found = Solution(np.full((2, size), np.nan), np.full((4, size), np.nan), np.zeros(size, bool))
    on_boundary, rows = np.zeros(size, bool), np.arange(size)
    x, curvature = np.broadcast_to(start, (2, size)), np.full(size, _USUAL_CURVATURE)
    last, targets = np.full((3, size), np.nan), np.arcsinh(equations.targets)
    system, rough = equations.system, equations.system.rough()
    for taken in range(steps):
        is_rough = taken < _ROUGH_STEPS
        gradient = (rough if is_rough else system).gradient(equations.model, list(x), [0, 1], 4)
        ratios = gradient[0, 2:] / gradient[0, 1]
        first, second = np.arcsinh(ratios) - targets
        (a, c), (b, d) = (gradient[1:, 2:] - ratios * gradient[1:, 1:2]) / (
            gradient[0, 1] * np.sqrt(1 + ratios**2)
        )
        # The inner step back to the contour, and the contour's direction.
        back, drift = -first / b, -a / b
        height, slope = second + d * back, c + d * drift
        moved = x[0] - last[0]
        least_move = _LEAST_ROUGH_MOVE if taken <= _ROUGH_STEPS else 1e-6
        # A slope found off the contour says little of the curvature.
        is_measured = np.abs(moved) > least_move + 2 * (np.abs(back) + np.abs(last[2]))
        curvature = np.where(is_measured, np.minimum((slope - last[1]) / moved, -1e-9), curvature)
        last = np.array([x[0], slope, back])
        discriminant = slope**2 - 2 * curvature * height
        has_root = discriminant > 0
        wanted = np.where(
            has_root, 2 * height / (np.sqrt(discriminant) - slope), -slope / curvature
        )
        room = np.where(drift > 0, (inner.high - x[1] - back) / drift, np.inf)
        across = np.clip(np.minimum(wanted, room), -_LONGEST_STEP, _LONGEST_STEP)
        across = np.clip(x[0] + across, outer.low, outer.high) - x[0]
        step = np.array([across, back + drift * across])
        length, is_held = np.abs(step).max(0), np.abs(across - wanted) > 1e-12
        step /= np.maximum(length / _LONGEST_STEP, 1.0)
        x = np.array([x[0] + step[0], np.clip(x[1] + step[1], inner.low, inner.high)])
        if is_rough:
            continue
        done = (length < np.where(has_root | is_held, _LAST_ROOT_STEP, _LAST_TOP_STEP)) & (b < 0)
        found.values[:, rows[done]] = x[:, done]
        found.moments[:, rows[done]] = (gradient[0] + (gradient[1:] * step[:, None]).sum(0))[
            :, done
        ]
        found.settled[rows[done]], on_boundary[rows[done]] = True, (is_held | ~has_root)[done]
        if not (going := np.flatnonzero(~done & np.isfinite(length))).size:
            break
        if len(going) < len(rows):
            rows, system, curvature = rows[going], system.take(going), curvature[going]
            x, last, targets = x[:, going], last[:, going], targets[:, going]
    outer_shape, inner_shape = found.values
    in_corner = (inner_shape > _GREATEST_SURE) & (outer_shape <= outer.low)
    found.settled[on_boundary & ((inner_shape < _LEAST_SURE) | in_corner)] = False
    return found, on_boundary
