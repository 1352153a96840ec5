"""The Open-PSA Model Exchange Format."""

from lopa.exchange.openpsa.openpsa_reader import read_openpsa
from lopa.model.study import Study

__all__ = ["read_openpsa", "write_openpsa"]


def write_openpsa(study: Study) -> bytes:
    """The study as Open-PSA MEF, or InputError naming what that cannot express."""
    from lopa.exchange.openpsa.openpsa_writer import document  # reading does not need the solver

    return document(study)
