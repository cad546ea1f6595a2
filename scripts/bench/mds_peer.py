"""The usual way without an SDP: shortest paths, landmark MDS, then sparse least squares.

usage: mds_peer.py DIM DISTANCES [ANCHORS], for files of `sfsdp generate`, whose noise is relative.
"""
import csv
import sys

import numpy as np
from scipy import sparse
from scipy.linalg import orthogonal_procrustes
from scipy.sparse import csgraph, linalg

dim = int(sys.argv[1])
rows = np.loadtxt(sys.argv[2], delimiter=",", skiprows=1, dtype=[("ends", "S8", 2), ("d", float)])
packed, ends = np.unique(np.ascontiguousarray(rows["ends"]).view(np.uint64), return_inverse=True)
names = [name.decode() for name in packed.view("S8")]
(tail, head), measured, count = ends.reshape(-1, 2).T, rows["d"].copy(), len(names)

pivots = np.random.default_rng(0).choice(count, 40, replace=False)
graph = sparse.csr_matrix((measured, (tail, head)), shape=(count, count))
far = csgraph.dijkstra(graph, directed=False, indices=pivots) ** 2
centring = np.eye(len(pivots)) - 1 / len(pivots)
size, axes = np.linalg.eigh(-0.5 * centring @ far[:, pivots] @ centring)
points = -0.5 * far.T @ centring @ axes[:, -dim:] / np.sqrt(size[-dim:])

movable = np.ones(count, bool)
if len(sys.argv) > 3:
    index = {name: k for k, name in enumerate(names)}
    listed = [row for row in list(csv.reader(open(sys.argv[3])))[1:] if row[0] in index]
    held, known = [index[row[0]] for row in listed], np.array([row[1:] for row in listed], float)
    points -= points[held].mean(0)
    turn, match = orthogonal_procrustes(points[held], known - known.mean(0))
    points = points @ turn * match / np.sum(points[held] ** 2) + known.mean(0)
    points[held], movable[held] = known, False

edges = np.arange(len(measured))
incidence = sparse.csr_matrix(
    (np.r_[np.ones(len(edges)), -np.ones(len(edges))], (np.r_[edges, edges], np.r_[tail, head]))
)
moving = incidence[:, movable]


def lengths(at):
    return np.linalg.norm(incidence @ at, axis=1) + 1e-12


for relative in (False, True):
    for _ in range(40):
        fitted = lengths(points)
        weight = 1 / fitted if relative else np.ones(len(edges))
        slopes = (incidence @ points) * (weight / fitted)[:, None]
        jacobian = sparse.hstack([sparse.diags(slope) @ moving for slope in slopes.T]).tocsr()
        normal = jacobian.T @ jacobian
        normal = (normal + 1e-7 * sparse.diags(normal.diagonal() + 1e-9)).tocsc()
        pull = jacobian.T @ (weight * (measured - fitted))
        if dim == 2 and len(edges) < 25 * count:
            step = linalg.splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(pull)
        else:
            step = linalg.cg(normal, pull, M=sparse.diags(1 / normal.diagonal()), maxiter=200)[0]
        before = np.sum((weight * (measured - fitted)) ** 2)
        for halvings in range(10):
            trial = points.copy()
            trial[movable] += step.reshape(dim, -1).T / 2**halvings
            after = np.sum((weight * (measured - lengths(trial))) ** 2)
            if after < before:
                points = trial
                break
        if before - after < 1e-4 * before:
            break

print(",".join(["id", *"xyz"[:dim]]))
for name, point in zip(names, points.tolist()):
    print(name, *point, sep=",")
