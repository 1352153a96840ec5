"""What a notebook shows: the results in short, and a diagram."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from lopa.analysis.assessment import Assessment
from lopa.api.sources import FilePath
from lopa.language import Language
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.tables.attention import BRIEF_SIF_COLUMNS, by_attention
from lopa.tables.bowtie_tables import SIFS
from lopa.tables.question_table import marked
from lopa.tables.verdict import verdict
from lopa.write.files import write_files

_MOST_SIFS = 10
_MOST_QUESTIONS = 5


class BowTieDiagram:
    """A bow-tie that a notebook shows, and that `save` writes as an SVG file."""

    def __init__(self, hazard: str, svg: str, inputs: Iterable[Path]) -> None:
        self._hazard = hazard
        self._svg = svg
        self._inputs = tuple(inputs)

    def save(self, path: FilePath) -> Path:
        """Write the diagram to a file whose name ends in .svg. Raises InputError."""
        path = Path(path)
        if path.suffix.lower() != ".svg":
            message = Text("the diagram is saved as SVG; end the file's name in .svg")
            raise refusal(None, message)
        write_files({path: self._svg.encode()}, self._inputs)
        return path

    def _repr_svg_(self) -> str:
        return self._svg

    def __repr__(self) -> str:
        return f"<Bow-tie of {self._hazard}>"


def results_html(assessment: Assessment, say: Language) -> str:
    """The verdict, the open questions, and the SIFs that need most attention."""
    result = verdict(assessment)
    questions = [
        Text(
            "{cell}: {question} For now: {assumed}",
            cell=question.cell or assessment.study.file,
            question=question.text,
            assumed=question.assumed.label,
        )
        for question in assessment.questions[:_MOST_QUESTIONS]
    ]
    lines = "".join(f"<li>{escape(say(line))}</li>" for line in (*questions, *result.details))
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'  # or a notebook takes $...$ for a formula
        f"<p>{escape(assessment.study.file)}: <b>{escape(say(result.headline))}</b></p>"
        f"<ul>{lines}</ul>{_sif_table(assessment, say)}</div>"
    )


def _sif_table(assessment: Assessment, say: Language) -> str:
    sifs = by_attention(assessment)[:_MOST_SIFS]
    if not sifs:
        return ""
    table = marked(SIFS, assessment)
    columns = table.shown_of(sifs, BRIEF_SIF_COLUMNS)
    rows = [
        "".join(f"<th>{escape(say(column.heading))}</th>" for column in columns),
        *(
            "".join(f"<td>{escape(c.show(c.getter(sif), say))}</td>" for c in columns)
            for sif in sifs
        ),
    ]
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    html = f'<table cellpadding="6"><caption>{escape(say(table.title))}</caption>{body}</table>'
    if more := len(assessment.sifs) - len(sifs):
        html += f"<p>{escape(say(Text('and {count} more', count=more)))}</p>"
    return html
