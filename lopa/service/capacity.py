"""How much the service takes on; see docs/service.md."""

import os
from dataclasses import dataclass

MEGABYTE = 2**20


@dataclass(frozen=True)
class Capacity:
    """The bounds of one running service."""

    upload_bytes: int = 32 * MEGABYTE
    upload_seconds: float = 120
    stall_seconds: float = 15
    """How long a request may send nothing before it is whole."""
    arriving_bytes: int = 1024 * MEGABYTE
    """Of all uploads that are under way."""
    workers: int = max(2, min(4, os.cpu_count() or 2))
    places: int = 32
    """Jobs that may be waiting or running at once."""
    job_seconds: float = 180
    job_bytes: int = 2048 * MEGABYTE
    keep_seconds: float = 30 * 60
    """How long an upload is kept after its last use."""
    unsaved_seconds: float = 24 * 3600
    """The same, for one with changes that are not saved."""
    store_bytes: int = 512 * MEGABYTE
    visitor_bytes: int = 256 * MEGABYTE
    visitor_studies: int = 10
    store_studies: int = 1000
