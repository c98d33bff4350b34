"""Normal equations with a block for each peak, and one for each pair of peaks that overlap.

>>> own, between = np.full((2, 1, 1), 2.0), np.ones((1, 1, 1))
>>> solve(own, between, np.array([[0, 1]]), np.array([[4.0], [5.0]])).round(2).tolist()
[[1.0], [2.0]]
"""

import numpy as np
import scipy
from scipy import sparse

from planeops.arrays import Floats, Indices

# A rough solution will do, since the next step corrects it.
TOLERANCE, MOST_ITERATIONS = 1e-3, 30


def solve(own: Floats, between: Floats, pairs: Indices, pull: Floats) -> Floats:
    """(peak, parameter). By conjugate gradients, once each peak's own block is made unity."""
    root = np.linalg.inv(np.linalg.cholesky(own))
    first, second = pairs.T
    blocks = root[first] @ between @ root[second].transpose(0, 2, 1)
    rows, columns = np.r_[first, second], np.r_[second, first]
    order = np.argsort(rows, kind="stable")
    blocks = np.concatenate([blocks, blocks.transpose(0, 2, 1)])[order]
    starts = np.searchsorted(rows[order], np.arange(len(own) + 1))
    others = sparse.bsr_array((blocks, columns[order], starts), (pull.size, pull.size))
    system = scipy.sparse.linalg.LinearOperator(others.shape, lambda x: x + others @ x, dtype=float)
    right = (root @ pull[..., None]).ravel()
    solved = scipy.sparse.linalg.cg(system, right, rtol=TOLERANCE, maxiter=MOST_ITERATIONS)[0]
    return (solved.reshape(len(own), 1, -1) @ root)[:, 0]
