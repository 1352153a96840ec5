"""The probability that a Markov chain has reached its failed state.

Uniformization adds only positive terms, so a very small result keeps its relative accuracy.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.engine.unavailability import Floats

FAILED_STATE = 0

_PRECISION = 1e-13
_DENSE_STATES = 1500
_MOST_WORK = 5e9
"""Multiplications in one solution; a step counts for at least `_STEP_WORK`."""
_STEP_WORK = 10_000


class ChainTooLarge(Exception):
    """The chain has more states than `limit`."""

    def __init__(self, limit: int) -> None:
        super().__init__(limit)
        self.limit = limit


class ChainTooStiff(Exception):
    """The chain is large, and its fastest rate is too high for the time asked."""


class Chain(NamedTuple):
    """A chain without cycles. No transition leaves FAILED_STATE."""

    initial: Floats
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    rates: Floats


def failure_probability(chain: Chain, time: float) -> float:
    """The probability of being in FAILED_STATE at `time`.

    >>> one_step = Chain(np.array([0.0, 1.0]), np.array([1]), np.array([0]), np.array([0.5]))
    >>> round(failure_probability(one_step, 2.0), 6)
    0.632121
    """
    from scipy import sparse, special

    size = len(chain.initial)
    leaving = np.bincount(chain.sources, chain.rates, size).astype(float)
    fastest, total = float(leaving.max()), float(chain.initial[FAILED_STATE])
    jumps = fastest * time
    if not jumps:
        return total
    moves = sparse.csr_array((chain.rates / fastest, (chain.targets, chain.sources)), (size, size))
    if size <= _DENSE_STATES and jumps > 20 * size:
        reached = _by_squaring(moves.toarray(), leaving / fastest, jumps) @ chain.initial
        return min(float(reached[FAILED_STATE]), 1.0)
    staying = np.where(leaving > 0, 1 - leaving / fastest, 0.0)  # a dead end drops out
    chances = chain.initial
    for step in range(int(_MOST_WORK / (moves.nnz + _STEP_WORK))):
        chances = moves @ chances + staying * chances
        one_more_jump = float(special.pdtrc(step, jumps))
        total += float(chances[FAILED_STATE]) * one_more_jump
        if float(chances[1:].sum()) * one_more_jump <= _PRECISION * total:
            return min(total, 1.0)
    raise ChainTooStiff


def _by_squaring(moves: Floats, leaving: Floats, jumps: float) -> Floats:
    """The transition matrix, from that of a short time, squared again and again.

    With no cycle the diagonal is known exactly, and resetting it keeps slow rates from being
    lost beside fast ones.
    """
    squarings = math.ceil(math.log2(jumps)) + 10
    span = jumps / 2**squarings
    step = (moves + np.diag(1 - leaving)) * span
    term = matrix = np.eye(len(moves)) * math.exp(-span)
    for order in range(1, 12):
        term = step @ term / order
        matrix = matrix + term
    for _ in range(squarings):
        span *= 2
        matrix = matrix @ matrix
        np.fill_diagonal(matrix, np.exp(-leaving * span))
    return matrix
