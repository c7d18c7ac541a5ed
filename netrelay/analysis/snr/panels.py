"""Gauss-Lobatto quadrature on panels, against a length or against a distribution function."""

import numpy as np
from numpy.polynomial import legendre

from netrelay.phy.lanes import Doubles

DEGREE = 8
_TOP = legendre.Legendre.basis(DEGREE)
NODES = np.concatenate([[-1], _TOP.deriv().roots().real, [1]])  # on [-1, 1]
TO_LEGENDRE = np.linalg.inv(legendre.legvander(NODES, DEGREE))  # from the values at the nodes
_WEIGHTS = 2 / (DEGREE * (DEGREE + 1) * _TOP(NODES) ** 2)
_SLOPES = legendre.legvander(NODES, DEGREE - 1) @ legendre.legder(TO_LEGENDRE)
_REMAINDERS = -legendre.legvander(NODES, DEGREE + 1) @ legendre.legint(TO_LEGENDRE, lbnd=1)


def nodes_of(edges: Doubles) -> Doubles:
    """The nodes [..., panel, node] between sorted edges [..., panel + 1], ends included."""
    share = (NODES + 1) / 2
    return np.asarray(edges[..., :-1, None] * (1 - share) + edges[..., 1:, None] * share)


def lengths(nodes: Doubles) -> Doubles:
    """The weights of dx at these nodes."""
    return np.asarray((nodes[..., -1:] - nodes[..., :1]) / 2 * _WEIGHTS)


def masses(below: Doubles) -> Doubles:
    """The weights of dF, from F at the nodes.

    A panel's weights sum to F's rise across it, so a jump in a thin panel counts in full.
    """
    return np.asarray((below - below[..., :1]) @ _SLOPES.T * _WEIGHTS)


def stieltjes(values: Doubles, below: Doubles) -> Doubles:
    """The integral of v dF over all panels, with what lies under the first edge put at it."""
    rise = np.maximum(below[..., -1] - below[..., 0], 0)
    parts = np.einsum("...i,...i", values, masses(below))
    # Far in a tail, F is too steep for a polynomial. The mean value theorem still holds there.
    parts = np.clip(parts, rise * values.min(axis=-1), rise * values.max(axis=-1))
    return np.asarray(parts.sum(axis=-1) + values[..., 0, 0] * below[..., 0, 0])


def remainders(values: Doubles, nodes: Doubles) -> Doubles:
    """The integral of v dx from each node [panel, node] up to the last."""
    within = values @ _REMAINDERS.T * (nodes[:, -1:] - nodes[:, :1]) / 2
    later = np.append(np.cumsum(within[:0:-1, 0])[::-1], 0)
    return np.asarray(within + later[:, None])
