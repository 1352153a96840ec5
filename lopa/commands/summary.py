"""The short summary that `lopa analyze` prints."""

from pathlib import Path

from lopa.analysis.assessment import Assessment
from lopa.commands.question_printing import print_questions
from lopa.commands.terminal import print_table, printable
from lopa.language import Language
from lopa.model.text import Text
from lopa.tables import bowtie_tables, review_tables, tree_tables
from lopa.tables.attention import BRIEF_SIF_COLUMNS, by_attention
from lopa.tables.question_table import marked
from lopa.tables.verdict import leading_violations, verdict

MOST = 12
"""Lines of a table; the workbook and the report have them all."""


def print_summary(assessment: Assessment, say: Language, written: list[Path]) -> None:
    """The verdict, the main tables and the files written."""
    result = verdict(assessment)
    print(printable(f"{assessment.study.file}: {say(result.headline)}"))
    print_questions(assessment.questions, say)
    for detail in result.details:
        print(printable(say(detail)))
    gaps = [found for found in assessment.consequences if found.met is False and not found.sifs]
    ranks = max(MOST // max(len(assessment.categories), 1) // 2, 3)
    barriers = [barrier for barrier in assessment.barriers if barrier.rank <= ranks]
    told = leading_violations(assessment)
    findings = [f for f in assessment.findings if f.severity != "note" and not f.accepted]
    findings = sorted((f for f in findings if f not in told), key=lambda f: f.severity == "warning")
    sifs = marked(bowtie_tables.SIFS, assessment)
    print_table(sifs, by_attention(assessment), say, BRIEF_SIF_COLUMNS, MOST)
    print_table(bowtie_tables.CONSEQUENCES, gaps, say, most=MOST)
    print_table(bowtie_tables.CATEGORIES, assessment.categories, say, most=MOST)
    print_table(bowtie_tables.BARRIERS, barriers, say, most=MOST)
    design_columns = "sif required_sil achieved_sil met longest_test_interval remark"
    checks = assessment.review
    print_table(tree_tables.TREES, assessment.trees, say, "id probability frequency basis", MOST)
    print_table(review_tables.VERIFICATION, checks.verifications, say, design_columns, MOST)
    steps = [step for step in checks.steps if step.option and step.needed]
    print_table(
        review_tables.STEPS, steps, say, "step layer option pfd cost category expected_damage", MOST
    )
    if checks.plan:
        print(printable(say(checks.plan.summary)))
    print_table(review_tables.MARGINS, checks.margins, say, "sif to_higher_sil first_input", MOST)
    print_table(review_tables.TARGET_SPREADS, checks.target_spreads, say, most=MOST)
    print_table(bowtie_tables.FINDINGS, findings, say, "severity code cell message", MOST)
    if written:
        print("\n" + say(Text("Written:")))
    for path in written:
        print(printable(f"  {path}"))
