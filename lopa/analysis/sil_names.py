"""Each SIL band in words."""

from collections.abc import Mapping
from typing import Any

from lopa.model.text import Text

SIL_NAMES: Mapping[Any, Text] = {
    0: Text("below SIL 1"),
    **{level: Text("SIL {level}", level=level) for level in range(1, 5)},
    5: Text("beyond SIL 4"),
}
