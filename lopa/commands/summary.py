"""The short summary that `lopa analyze` prints."""

from pathlib import Path

from lopa.analysis.assessment import Assessment
from lopa.commands.terminal import print_table, printable
from lopa.language import Language
from lopa.model.text import Text
from lopa.tables import bowtie
from lopa.tables.verdict import verdict

MOST = 12
"""Lines of a table; the workbook and the report have them all."""


def print_summary(assessment: Assessment, say: Language, written: list[Path]) -> None:
    """The verdict, the main tables and the files written."""
    result = verdict(assessment)
    print(printable(f"{assessment.study.file}: {say(result.headline)}"))
    for detail in result.details:
        print(printable(say(detail)))
    sif_columns = "id mode required_pfd required_rrf required_pfh sil achieved_pfd achieved_pfh met"
    gaps = [found for found in assessment.consequences if found.met is False and not found.sifs]
    ranks = max(MOST // max(len(assessment.categories), 1) // 2, 3)
    barriers = [barrier for barrier in assessment.barriers if barrier.rank <= ranks]
    findings = [f for f in assessment.findings if f.severity != "note" and not f.accepted]
    print_table(bowtie.SIFS, assessment.sifs, say, sif_columns, MOST)
    print_table(bowtie.CONSEQUENCES, gaps, say, most=MOST)
    print_table(bowtie.CATEGORIES, assessment.categories, say, most=MOST)
    print_table(bowtie.BARRIERS, barriers, say, most=MOST)
    print_table(bowtie.FINDINGS, findings, say, "severity code cell message", MOST)
    if written:
        print("\n" + say(Text("Written:")))
    for path in written:
        print(printable(f"  {path}"))
