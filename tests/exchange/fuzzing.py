"""Seeded damage to a text file. LOPA_FUZZ_ROUNDS makes the run longer."""

import os
import random
import re
from contextlib import suppress

from lopa.analysis.assess import assess
from lopa.analysis.trees.expansion import expand
from lopa.model.problems import InputError

ROUNDS = int(os.environ.get("LOPA_FUZZ_ROUNDS", "300"))
ODD = [
    "",
    "0",
    "1",
    "-1",
    "2",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "9" * 30,
    "\0",
    "я",
    "\ud800",
    "{}",
]


def damaged(text, patterns, seed):
    """The text with a few pieces dropped, doubled, swapped or replaced."""
    chance = random.Random(seed)
    for _ in range(chance.choice([1, 1, 2, 3])):
        pieces = list(re.finditer(chance.choice(patterns), text))
        if pieces:
            piece, other = chance.choice(pieces), chance.choice(pieces)[0]
            new = chance.choice(["", piece[0] * 2, other, other, other, chance.choice(ODD)])
            text = text[: piece.start()] + new + text[piece.end() :]
    return text.encode("utf-8", "surrogatepass")


def fuzz(read, text, patterns):
    """Each damaged file must give likelihoods or an InputError, and some must give each."""
    solved = 0
    for seed in range(ROUNDS):
        with suppress(InputError):
            study = read(damaged(text, [*patterns, r"[0-9][0-9.]*", "(?s)."], seed), "fuzz")
            assert all(row.likelihood >= 0 for row in assess(study, full=False).rows), seed
            chances = [event.probability or 0 for event in expand(study).events.values()]
            assert all(0 <= chance <= 1 for chance in chances), seed
            solved += 1
    assert 0.02 * ROUNDS < solved < 0.98 * ROUNDS
