"""Making a site's first mesh, and refining it."""

import itertools

import numpy as np
from scipy.spatial import Delaunay

from ..._base.arrays import Array
from ..._base.solution import SolveError
from .mesh import Mask, Mesh
from .site import PRESSURE, Site

GRADING = 0.3  # how fast triangles grow with distance
FAN_RAYS = 24  # in a whole turn
FAN_RADIUS = 0.04  # of the opening's smaller size


def first_mesh(site: Site) -> Mesh:
    for fineness in (1.0, 0.6, 0.3):
        nodes = _Points(site, fineness).all()
        triangles = Delaunay(nodes).simplices.astype(np.intp)
        mesh = Mesh(nodes, triangles)
        triangles = np.where((mesh.areas < 0)[:, None], triangles[:, ::-1], triangles)
        mesh = Mesh(nodes, triangles[np.abs(mesh.areas) > 1e-12 * site.height**2])
        for level in np.unique(site.apexes[:, 1]):
            mesh = mesh.cut_at(level, left_of=site.wall)
        in_opening = (site.distance(mesh.corners) < 1e-9).all(axis=1) & (site.distance(mesh.corners.mean(axis=1)) < 0)
        used, triangles = np.unique(mesh.triangles[~in_opening], return_inverse=True)
        mesh = Mesh(mesh.nodes[used], triangles.reshape(-1, 3))
        # Delaunay's method knows no boundary, so make sure that it kept to the opening's.
        walls = mesh.nodes[mesh.edges[site.edge_kinds(mesh) == PRESSURE]]
        if np.abs(site.distance(walls)).max() < 1e-9 * site.height and _keeps_area(site, mesh):
            for level in site.levels:
                mesh = mesh.cut_at(level)
            return mesh
    raise SolveError("the opening cannot be meshed: its cover or its proportions are too extreme")


def _keeps_area(site: Site, mesh: Mesh) -> bool:
    left, right, bottom = site.box
    hole = site.height * -left if site.heading else float(site.opening.area) / 2
    return bool(abs((right - left) * bottom - mesh.areas.sum() - hole) < (0.01 if site.curved else 1e-8) * hole)


class _Points:
    """Nodes, taken in order of importance wherever none is near yet."""

    def __init__(self, site: Site, fineness: float) -> None:
        self.site, self.kept = site, np.empty((0, 2))
        smaller = min(site.height, 2 * site.wall or site.height)
        self.fan = min(FAN_RADIUS * smaller, 0.6 * site.crown, 0.4 * site.unlined or np.inf)
        self.nearest = fineness * min(smaller / (12 if site.curved else 5), max(site.crown, smaller / 40))

    def size(self, points: Array) -> Array:
        site = self.site
        away = np.maximum(site.distance(points), 0)
        if site.heading:  # only the face and the unlined length matter, not the lining behind it
            away = np.hypot(np.minimum(points[:, 0] + site.unlined, 0), away)
        size = self.nearest + GRADING * away
        for apex in site.apexes:
            size = np.minimum(
                size, 0.3 * self.fan + 0.6 * np.maximum(np.linalg.norm(points - apex, axis=1) - self.fan, 0)
            )
        return size

    def add(self, points: Array, spacing: float) -> None:
        in_fan = (np.linalg.norm(points[:, None] - self.site.apexes, axis=-1) < 0.999 * self.fan).any(axis=1)
        points = points[(self.site.distance(points) > -1e-9) & ~(in_fan & (spacing > 0))]
        room = np.maximum(spacing * self.size(points), 1e-7 * self.site.height)
        clear = np.linalg.norm(points[:, None] - self.kept, axis=-1).min(axis=1, initial=np.inf) >= room
        points, room = points[clear], room[clear]
        while len(points):
            self.kept = np.vstack([self.kept, points[0]])
            clear = np.linalg.norm(points - points[0], axis=1) >= room
            points, room = points[clear], room[clear]

    def add_along(self, path: Array) -> None:
        """Evenly in units of the local size, along a finely sampled path."""
        steps = np.linalg.norm(np.diff(path, axis=0), axis=1) / self.size(path[1:])
        along = np.append(0, np.cumsum(steps))
        self.add(path[np.searchsorted(along, np.linspace(0, along[-1], round(along[-1]) + 1)[1:-1])], 0.5)

    def all(self) -> Array:
        site, (left, right, bottom) = self.site, self.site.box
        depths = sorted({0.0, site.crown, site.invert, bottom, *site.levels})
        ends = [(x, z) for z in depths for x in (left, right) if x == left or z in (0, bottom, *site.levels)]
        inside = [z for z in depths if site.crown <= z <= site.invert]
        on_wall = [(float(site.opening.half_width(z)) * (not site.heading), z) for z in inside]
        if site.curved:
            on_wall = on_wall[1 : None if site.flat_floor else -1]
        on_wall += map(tuple, site.apexes)
        self.add(np.array(ends + on_wall), 0)
        turn = np.linspace(0, 2 * np.pi, FAN_RAYS, endpoint=False)
        for apex in site.apexes:
            rim = apex + self.fan * np.column_stack([np.cos(turn), np.sin(turn)]).round(14)
            grazing = site.is_arched(rim[:, 1]) & (np.abs(site.distance(rim)) < 0.1 * self.fan)
            self.add(np.where(grazing[:, None], site.onto_wall(rim), rim) if grazing.any() else rim, 0)

        def line(start: tuple[float, float], end: tuple[float, float]) -> Array:
            return np.linspace(start, end, 4000)

        start = (site.wall, site.spring) if site.curved else (left, site.crown)
        if site.curved:
            arc, rise = np.linspace(0, np.pi / 2 if site.flat_floor else np.pi, 4000), site.spring - site.crown
            self.add(np.array([start] * site.flat_floor).reshape(-1, 2), 0.5)
            self.add_along(np.column_stack([site.wall * np.sin(arc), site.crown + rise * (1 - np.cos(arc))]))
        for corners in itertools.pairwise(
            [start, *map(tuple, site.apexes), (left, site.invert)] * bool(len(site.apexes))
        ):
            self.add_along(line(*corners))
        for top, foot in ((0, site.crown), (site.invert, bottom)):
            self.add_along(line((left, top), (left, foot)))
        self.add_along(line((right, 0), (right, bottom)))
        for z in (0, bottom, *site.levels):
            self.add_along(line((left, z), (right, z)))

        # The rest fills in, outward from the opening, from rings about points of its wall.
        centres = np.vstack([site.apexes, [[0, site.crown + site.height / 2]]])
        radii = np.geomspace(self.fan, right - left + bottom, 90)[:, None]
        turn = np.linspace(0, 2 * np.pi, 96, endpoint=False) + 0.3 * np.arange(len(radii))[:, None]
        ring = np.stack([radii * np.cos(turn), radii * np.sin(turn)], axis=-1).reshape(-1, 2)
        points = (centres[:, None] + ring).reshape(-1, 2)
        (x, z), size = points.T, self.size(points)
        clearance = np.minimum.reduce([x - left, right - x, z, bottom - z, site.distance(points)])
        points = points[clearance > 0.5 * size][np.argsort(size[clearance > 0.5 * size], kind="stable")]
        self.add(points, 0.8)
        return self.kept


def refined(site: Site, mesh: Mesh, chosen: Mask) -> Mesh:
    """Refine some triangles, and move the new nodes of a curved wall onto it."""
    finer = mesh.refined(chosen, site.apex_nodes(mesh))
    if not site.curved:
        return finer
    moved = np.unique(finer.edges[site.edge_kinds(finer) == PRESSURE])
    moved = moved[(moved >= len(mesh.nodes)) & site.is_arched(finer.nodes[moved, 1])]
    while True:
        nodes = finer.nodes.copy()
        nodes[moved] = site.onto_wall(nodes[moved])
        bent = Mesh(nodes, finer.triangles)
        if not (crushed := bent.areas < 0.2 * finer.areas).any():
            return bent
        moved = np.setdiff1d(moved, finer.triangles[crushed])
