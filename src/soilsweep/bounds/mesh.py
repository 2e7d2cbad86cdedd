"""A mesh of triangles, and its refinement."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

NEXT, PREVIOUS = [1, 2, 0], [2, 0, 1]


def edge_keys(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One number for each edge, whichever way it is walked."""
    return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)


@dataclass(frozen=True)
class Mesh:
    """A vertex is (x, y, 1), or (x, y, 0) for a direction: a triangle with one of those runs out to infinity.

    Triangles run anticlockwise, and edge k of each lies opposite its vertex k. The first `foci` vertices are those.
    """

    vertices: np.ndarray
    triangles: np.ndarray
    foci: int

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def corners(self) -> np.ndarray:
        return self.vertices[self.triangles]

    @cached_property
    def inward(self) -> np.ndarray:
        """Each edge's inward normal, as long as the edge. It is 2A ∇λ of the opposite vertex."""
        return np.cross(self.corners[:, NEXT], self.corners[:, PREVIOUS])[..., :2]

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.hypot(*np.moveaxis(self.inward, -1, 0))

    @cached_property
    def areas(self) -> np.ndarray:
        return 0.5 * (self.inward[..., 0] * self.corners[..., 0]).sum(axis=1)

    @cached_property
    def levels(self) -> np.ndarray:
        """y at a point inside each triangle."""
        _, y, weight = self.corners.sum(axis=1).T
        return y / weight

    @cached_property
    def keys(self) -> np.ndarray:
        return edge_keys(self.triangles[:, NEXT], self.triangles[:, PREVIOUS])

    @cached_property
    def edges(self) -> np.ndarray:
        """The number of each edge of each triangle."""
        return np.unique(self.keys, return_inverse=True)[1].reshape(-1, 3)

    @cached_property
    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Both sides of each inner edge, as 3 × triangle + edge."""
        order = np.argsort(self.keys, axis=None, kind="stable")
        is_shared = np.diff(self.keys.flat[order]) == 0
        return order[:-1][is_shared], order[1:][is_shared]

    @cached_property
    def boundary(self) -> np.ndarray:
        """The outer edges, as 3 × triangle + edge. Those at infinity have no length, and are left out."""
        return np.flatnonzero((np.bincount(self.edges.ravel())[self.edges] == 1) & (self.lengths > 0))

    @cached_property
    def fan_angles(self) -> np.ndarray:
        """The angle at each corner that is a focus, and 0 at the others."""
        before, after = self.inward[:, NEXT], self.inward[:, PREVIOUS]
        return np.arctan2(2 * self.areas[:, None], -(before * after).sum(axis=-1)) * (self.triangles < self.foci)


def ends_of(edges: np.ndarray) -> np.ndarray:
    """The corners at the start and the end of edges. Both are numbered as 3 × triangle + k."""
    return edges[:, None] // 3 * 3 + (edges[:, None] + [1, 2]) % 3


def refined(mesh: Mesh, halved: np.ndarray, fanned: np.ndarray) -> Mesh:
    """Halves the longest edge of the triangles `halved`, and the angle at the corners `fanned`."""
    longest = mesh.edges[np.arange(len(mesh)), mesh.lengths.argmax(axis=1)]
    is_cut = np.zeros(mesh.edges.max() + 1, bool)
    is_cut[longest[halved]] = True
    # A triangle that is cut at all is cut across its longest edge, which keeps it in good shape (Rivara 1984).
    while (pending := is_cut[mesh.edges].any(axis=1) & ~is_cut[longest]).any():
        is_cut[longest[pending]] = True
    is_cut[mesh.edges[fanned]] = True
    cut = np.unique(mesh.keys)[is_cut]
    middles = 0.5 * (mesh.vertices[cut >> 32] + mesh.vertices[cut & 0xFFFFFFFF])
    first_middle, mesh = len(mesh.vertices), Mesh(np.vstack([mesh.vertices, middles]), mesh.triangles, mesh.foci)
    while (due := np.isin(mesh.keys, cut)).any():
        # The edge opposite a focus goes first, as only that gives its fan a new direction.
        edge = np.where(due, np.where(mesh.triangles < mesh.foci, np.inf, mesh.lengths), -1).argmax(axis=1)
        split = np.flatnonzero(due.any(axis=1))
        apex, left, right = (mesh.triangles[split, (edge[split] + turn) % 3] for turn in range(3))
        middle = first_middle + np.searchsorted(cut, edge_keys(left, right))
        halves = np.column_stack([apex, left, middle]), np.column_stack([apex, middle, right])
        mesh = Mesh(mesh.vertices, np.vstack([np.delete(mesh.triangles, split, axis=0), *halves]), mesh.foci)
    return mesh
