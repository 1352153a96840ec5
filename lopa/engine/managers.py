"""Managers of oxidd, made so that a lack of memory is a refusal and not an abort."""

import os

from oxidd.bcdd import BCDDManager

from lopa.engine.budget import TooLarge

# Each manager has a worker thread, idle here, whose stack would otherwise be 1 GB.
os.environ.setdefault("OXIDD_STACK_SIZE", str(8 * 2**20))

_BYTES_A_NODE = 40  # with its share of the tables and the cache
_BYTES_BESIDES = 32 * 2**20  # its two threads
_MOST_CACHE = 2**23


def new_manager(room: int, variables: int, cache: int = 0) -> BCDDManager:
    """A manager whose operations raise MemoryError a little past `room` nodes."""
    try:
        bytes(room * _BYTES_A_NODE + _BYTES_BESIDES)  # asked for, not touched
    except MemoryError:
        raise TooLarge("memory", 0) from None
    # oxidd collects garbage in another thread at 95 %, which would make counts of nodes vary.
    capacity = room + room // 8 + 2 * variables
    manager = BCDDManager(capacity, min(max(room // 4, cache), _MOST_CACHE), 1)
    manager.add_vars(variables)
    return manager
