"""The numerical operations, built-in models and deviates of Open-PSA."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

import numpy as np

from lopa.engine.unavailability import Tested, repaired, unrepaired


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _exponential(rate: float, time: float) -> float:
    _require(min(rate, time) >= 0)
    return unrepaired(rate, time)


def _glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    _require(min(on_demand, rate, repair_rate, time) >= 0 and on_demand <= 1)
    running = repaired(rate, 1 / repair_rate, time) if repair_rate else unrepaired(rate, time)
    return running + on_demand * math.exp(-(rate + repair_rate) * time)


def _weibull(scale: float, shape: float, delay: float, time: float) -> float:
    _require(min(scale, shape) > 0 and min(delay, time) >= 0)
    return -math.expm1(-math.pow(max(time - delay, 0) / scale, shape))


def _periodic_test(rate: float, *rest: float) -> float:
    *repair, interval, first, time = rest
    _require(min(interval, *repair, 1) > 0 and min(rate, first, time) >= 0)
    tested = Tested(rate, interval, first, 1 / repair[0] if repair else 0.0)
    with np.errstate(all="ignore"):
        return float(tested.at(np.array([time]))[0])


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    """The mean, from the mean, error factor and level, or from mu and sigma."""
    _require(second > 0)
    return math.exp(first + second**2 / 2) if level is None else first


def _histogram(lowest: float, *bins: float) -> float:
    """The mean by the Open-PSA standard: each bin's value, weighted by the bin's width."""
    bounds, values = (lowest, *bins[::2]), bins[1::2]
    widths = [high - low for low, high in pairwise(bounds)]
    _require(min(widths) >= 0)
    return sum(map(operator.mul, widths, values)) / sum(widths)


def _switch(*cases: float) -> float:
    return next((cases[n + 1] for n in range(0, len(cases) - 1, 2) if cases[n]), cases[-1])


_ANY = range(1, 2**31)
_UNARY = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan",
          "tanh", "sqrt", "ceil", "floor")  # fmt: skip

OPERATIONS: dict[str, tuple[range | tuple[int, ...], Callable[..., float]]] = {
    **{name: ((1,), getattr(math, name)) for name in _UNARY},
    "pi": ((0,), lambda: math.pi),
    "neg": ((1,), operator.neg),
    "abs": ((1,), abs),
    "add": (_ANY, lambda *terms: sum(terms)),
    "sub": (_ANY, lambda *terms: reduce(operator.sub, terms)),
    "mul": (_ANY, lambda *terms: math.prod(terms)),
    "div": (_ANY, lambda *terms: reduce(operator.truediv, terms)),
    "mod": ((2,), lambda number, divisor: math.fmod(int(number), int(divisor))),
    "pow": ((2,), math.pow),
    "min": (_ANY, lambda *terms: min(terms)),
    "max": (_ANY, lambda *terms: max(terms)),
    "mean": (_ANY, lambda *terms: sum(terms) / len(terms)),
    "not": ((1,), operator.not_),
    "and": (_ANY, lambda *terms: all(terms)),
    "or": (_ANY, lambda *terms: any(terms)),
    "eq": ((2,), operator.eq),
    "df": ((2,), operator.ne),
    "lt": ((2,), operator.lt),
    "gt": ((2,), operator.gt),
    "leq": ((2,), operator.le),
    "geq": ((2,), operator.ge),
    "ite": ((3,), _switch),
    "switch": (range(1, 2**31, 2), _switch),
    "exponential": ((2,), _exponential),
    "GLM": ((4,), _glm),
    "Weibull": ((4,), _weibull),
    "periodic-test": ((4, 5), _periodic_test),
    "uniform-deviate": ((2,), lambda low, high: (low + high) / 2),
    "normal-deviate": ((2,), lambda mean, _: mean),
    "lognormal-deviate": ((2, 3), _lognormal),
    "gamma-deviate": ((2,), operator.mul),
    "beta-deviate": ((2,), lambda alpha, beta: alpha / (alpha + beta)),
    "histogram": (range(3, 2**31, 2), _histogram),
}
"""For each element: how many arguments it may take, and its value. A deviate gives its mean."""
