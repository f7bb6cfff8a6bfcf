"""The extent of a regular island, measured with classical orbits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._types import Reals

Step = Callable[[Reals, Reals], tuple[Reals, Reals]]

# An orbit that gets this far from the centre has left the island.
EDGE = 0.495
# An ellipse counts as a torus if the map changes its radius by less than this part.
ELLIPSE_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Island:
    """A regular island.

    Attributes
    ----------
    centre
        The stable fixed point (q, p).
    area, area_error
        The area inside the last torus found, and the area between the last two tori tried.
    border
        Points on that torus, in order round the centre: shape (2, points).
    """

    centre: tuple[float, float]
    area: float
    area_error: float
    border: Reals

    def __repr__(self) -> str:
        (q, p), area = self.centre, f"{self.area:.4g} ± {self.area_error:.1g}"
        return f"Island(centre=({q:.4g}, {p:.4g}), area={area})"


def fold(x: Reals) -> Reals:
    """Distance on a circle of length 1, in [−1/2, 1/2]."""
    return np.asarray(x - np.rint(x))


def local_orbits(step: Step, centre: tuple[float, float], start: Reals, steps: int) -> Reals:
    """Orbits from `start` (2, orbits), as offsets from the nearest centre: (orbits, 2, steps)."""
    points = np.empty((steps, *start.shape))
    points[0], origin = start, np.array(centre)[:, None]
    for time in range(1, steps):
        now = points[time]
        now[0], now[1] = step(*(points[time - 1] + origin))
        now -= origin
        now -= np.rint(now)
    return points.transpose(2, 1, 0)


def sort_round(orbit: Reals) -> Reals:
    """The points (2, steps) of a torus in order of their angle about the centre."""
    return orbit[:, np.argsort(np.arctan2(orbit[1], orbit[0]))]


def enclosed_area(polygon: Reals) -> float:
    x, y = polygon
    return float(abs(np.sum(x * np.roll(y, -1) - y * np.roll(x, -1))) / 2)


def is_torus(orbit: Reals) -> bool:
    """Whether an orbit draws a closed curve round the centre.

    On such a curve the map keeps the cyclic order of points, so it shifts every point by the same
    number of places. Chaotic orbits and chains of islands do not. The curve must be star-shaped.
    """
    angles = np.arctan2(orbit[1], orbit[0])
    rank = np.argsort(np.argsort(angles))
    # The first point has no predecessor and the last no image, which moves a rank by one.
    shifts = np.diff(rank) % len(rank)
    widest_gap = np.diff(np.sort(angles), append=angles.min() + 2 * np.pi).max()
    return bool(np.ptp(shifts) <= 1 and widest_gap < 0.2 and np.abs(orbit).max() < EDGE)


def circular_frame(step: Step, centre: tuple[float, float]) -> Reals:
    """A matrix that turns the small ellipses round a stable fixed point into circles.

    It keeps distances along q.
    """
    (a, b), (c, d) = local_orbits(step, centre, 1e-5 * np.eye(2), 2)[..., 1].T / 1e-5
    invariant = np.array([[c, (d - a) / 2], [(d - a) / 2, -b]])
    if np.linalg.det(invariant) <= 0:
        raise ValueError(f"no stable island: the fixed point {centre} is unstable or on a kink")
    return np.asarray(np.linalg.cholesky(invariant / invariant[0, 0]).T)


def _by_rotation(orbit: Reals, frame: Reals, widest: float) -> Reals | None:
    """The points of a torus that is thin or bent, in order along it. None for any other orbit.

    On a torus, step n has gone n times the rotation number round. Sorted by that, the points join
    up into a short, unbroken curve, whatever its shape. No gap may exceed `widest` radii.
    """
    x, y = frame @ orbit
    turns = np.diff(np.arctan2(y, x)) / (2 * np.pi) % 1
    # With weights that fade smoothly, the mean over a torus converges faster than any power.
    time = (np.arange(len(turns)) + 0.5) / len(turns)
    rotation = np.average(turns, weights=np.exp(-1 / (time * (1 - time))))
    order = np.argsort(np.arange(len(x)) * rotation % 1)
    curve = (x + 1j * y)[order]
    edges = np.abs(curve - np.roll(curve, 1)) / np.abs(curve).max()
    winds_once = abs(np.angle(curve / np.roll(curve, 1)).sum() - 2 * np.pi) < 1
    return orbit[:, order] if winds_once and edges.max() < widest and edges.sum() < 10 else None


def ray_orbits(step: Step, centre: tuple[float, float], radii: Reals, steps: int) -> Reals:
    """`local_orbits` that start at these distances to the right of the centre."""
    return local_orbits(step, centre, np.stack([radii, 0 * radii]), steps)


def _start_radii(island: Island, count: int) -> Reals:
    """Distances for `ray_orbits` at about even steps in area, up to the border."""
    q, p = island.border - np.array(island.centre)[:, None]
    reach = q[np.abs(np.arctan2(p, q)).argmin()]
    return np.asarray(reach * np.sqrt(np.arange(1, count + 1) / count))


def tori_among(
    step: Step, centre: tuple[float, float], orbits: Reals, widest: float = 0.2
) -> Iterator[tuple[float, Reals]]:
    """The tori that `ray_orbits` lie on: each one's distance, and its points in order."""
    frame = circular_frame(step, centre)
    angles = np.linspace(-np.pi, np.pi, orbits.shape[-1], endpoint=False)
    ellipse = np.linalg.solve(frame, [np.cos(angles), np.sin(angles)])

    def on_ellipse(points: Reals, radius: float) -> bool:
        errors = np.abs(np.hypot(*(frame @ points)) / radius - 1)
        return bool(errors.max() < ELLIPSE_TOLERANCE and np.abs(points).max() < EDGE)

    for orbit in orbits:
        radius = orbit[0, 0]
        if np.abs(orbit).max() >= EDGE:
            continue
        if is_torus(orbit):
            yield radius, sort_round(orbit)
        elif (torus := _by_rotation(orbit, frame, widest)) is not None:
            yield radius, torus
        # Where the map is linear, all orbits share one rotation number. If that is nearly
        # rational none of them fills its ellipse, so the ellipse itself is put to the test.
        elif on_ellipse(orbit, radius) and on_ellipse(
            local_orbits(step, centre, radius * ellipse, 2)[..., 1].T, radius
        ):
            yield radius, radius * ellipse


def _no_sharp_edge(centre: tuple[float, float]) -> ValueError:
    return ValueError(
        f"no stable island with a sharp edge: chains and chaotic layers leave too few tori round "
        f"the fixed point {centre}. Smooth T and V, move the kick's strength off a resonance, or "
        "give regular states of your own to flooding.Floquet."
    )


def measure_island(step: Step, centre: tuple[float, float], steps: int = 2000) -> Island:
    """Find the outermost torus along a ray from the centre, by a coarse scan and a fine one."""
    parts = np.arange(1, 129) / 128
    orbits, spacing = ray_orbits(step, centre, parts / 2, steps), parts[0] / 2
    radius, polygon = next(tori_among(step, centre, orbits[::-1]), (0.0, np.empty((2, 0))))
    # Tori can be missed between thin chaotic layers, so look a few spacings further.
    radii = radius + 4 * spacing * parts
    # Beyond a wide chain a few more may be left. They show by holding in all orbits before them.
    held = np.logical_and.accumulate(np.abs(orbits).max(axis=(1, 2)) < EDGE).sum() * spacing
    if held > radii[-1]:
        radii = np.append(radii, radii[-1] + (held + spacing - radii[-1]) * parts)
    orbits = ray_orbits(step, centre, radii, steps)
    radius, polygon = next(tori_among(step, centre, orbits[::-1]), (radius, polygon))
    if not radius:
        raise _no_sharp_edge(centre)
    area, tried = enclosed_area(polygon), np.diff(radii)[(radii[1:] >= radius).argmax()]
    border = polygon + np.array(centre)[:, None]
    border.flags.writeable = False
    return Island(centre, area, float(2 * area * tried / radius), border)


def is_chaotic(step: Step, points: Reals, steps: int = 150) -> NDArray[np.bool_]:
    """Whether the orbits from `points` (2, orbits) separate exponentially from their neighbours."""
    chaotic, left = np.ones(points.shape[1], bool), np.arange(points.shape[1])
    offset, growth = np.full(points.shape, 1e-7), np.ones(len(left))
    for _ in range(steps):
        both = np.array(step(*np.hstack([points, points + offset])))
        points, offset = both[:, : len(left)], fold(both[:, len(left) :] - both[:, : len(left)])
        stretch = np.sqrt(offset[0] ** 2 + offset[1] ** 2) / 1e-7
        growth *= stretch
        # Regular orbits separate linearly at most. The others need not be followed further.
        slow = growth <= steps**2
        points, offset = fold(points[:, slow]), offset[:, slow] / stretch[slow]
        left, growth = left[slow], growth[slow]
    chaotic[left] = False
    return chaotic


def chaotic_area(step: Step, grid: int = 30, steps: int = 150) -> float:
    """The share of the unit torus in which neighbouring orbits separate exponentially."""
    axis = (np.arange(grid) + 0.382) / grid
    return float(is_chaotic(step, np.array(np.meshgrid(axis, axis)).reshape(2, -1), steps).mean())
