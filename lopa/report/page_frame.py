"""What surrounds the content of a document: the HTML page, the title block and the signatures."""

from base64 import b64encode
from collections.abc import Iterable
from functools import cache
from hashlib import sha256

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.model.text import Text
from lopa.report.markup import HtmlWriter
from lopa.resources import TEMPLATES
from lopa.version import __version__

PROVISIONAL, WHAT_IF = Text("PROVISIONAL"), Text("WHAT-IF")


@cache
def source_of(name: str) -> str:
    """The text of a file in templates/report."""
    return (TEMPLATES / "report" / name).read_text(encoding="utf-8")


def views_style() -> str:
    """The style sheet of the views and drawings. It touches nothing outside them."""
    return source_of("views.css") + source_of("drawing.css")


def inline_sources() -> dict[str, str]:
    """The `script` and the `style` of every page, exactly as they stand in it."""
    return {"script": source_of("report.js"), "style": source_of("report.css") + views_style()}


def content_policy() -> str:
    """A content security policy that allows that script and that style, and nothing else."""
    allowed = [
        f"{kind}-src 'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
        for kind, source in inline_sources().items()
    ]
    return "; ".join(["default-src 'none'", *allowed, "img-src data:", "base-uri 'none'"])


def page(h: HtmlWriter, kind: str, title: str, footer: str, content: Iterable[str]) -> str:
    """A self-contained HTML page around pieces of HTML. `footer` is on every printed page."""
    before, after = source_of("page.html").split("{content}")
    fields = {
        "language": h.language.code,
        "policy": content_policy(),
        "version": __version__,
        "title": title,
        "kind": kind,
        "filter": Text("Filter"),
        "footer": footer,
    }
    shown = {name: h.shown(value) for name, value in fields.items()} | inline_sources()
    return "\n".join([before.format_map(shown), *content, after.format_map(shown)])


def study_page(
    h: HtmlWriter, assessment: Assessment, kind: str, content: Iterable[str], prefix: str = ""
) -> str:
    """A page whose title and footer name the study, and say if it is provisional or a what-if."""
    study, about = assessment.study, assessment.study.about
    name = about.title or study.file
    start = [*map(h.language, stamps(assessment)), prefix]
    footer = [*start, shortened_to(30, about.document), shortened_to(65, name)]
    if about.revision:
        revision = Text("revision {revision}", revision=shortened_to(20, about.revision))
        footer.append(h.language(revision))
    title = " · ".join(filter(None, [*start, name]))
    return page(h, kind, title, " · ".join(filter(None, footer)), content)


def shortened_to(length: int, text: str) -> str:
    """The text, cut after a word if it is longer."""
    return text if len(text) <= length else text[:length].rsplit(" ", 1)[0] + "…"


def stamps(assessment: Assessment) -> list[Text]:
    """The marks of a result that must not be taken as the study's final one."""
    return [PROVISIONAL] * bool(assessment.questions) + [WHAT_IF] * bool(assessment.study.what_if)


def title_block(h: HtmlWriter, assessment: Assessment, kind: Text, *remarks: object) -> Markup:
    """The kind of document, the study's title, and the facts that identify it."""
    study, about = assessment.study, assessment.study.about
    facts = [(Text("Site"), about.site), *_identity(assessment)]
    return h(
        "header",
        h("p.kind", kind),
        h("h1", about.title or study.file),
        h("dl.facts", *(h.field(label, value) for label, value in facts if value)),
        *remarks,
    )


def _identity(assessment: Assessment) -> list[tuple[Text, str]]:
    about = assessment.study.about
    return [
        (Text("Document"), about.document),
        (Text("Revision"), about.revision),
        (Text("Date"), about.date),
        (Text("Input file"), assessment.study.file),
    ]


def required_field(h: HtmlWriter, label: Text, value: str) -> Markup:
    """A label with its value, or with the word "missing"."""
    return h.field(label, value) if value else h.field(label, Text("missing"), "dd.missing")


def approval(h: HtmlWriter, assessment: Assessment) -> Markup:
    """The document's identity, and the table for signatures."""
    about, warnings = assessment.study.about, []
    if assessment.questions:
        words = Text("Answer the open questions in the overview before you approve this.")
        warnings.append(h("p.panel.provisional", h("b", PROVISIONAL, "."), " ", words))
    if assessment.study.what_if:
        warnings.append(h("p.panel.what-if", h("b", WHAT_IF, "."), " ", Text("Not for approval.")))
    facts = [
        (Text("Title"), about.title),
        *_identity(assessment),
        (Text("Calculated with"), f"lopa {__version__}"),
    ]
    signers = [
        (Text("Prepared by"), about.prepared_by),
        (Text("Checked by"), about.checked_by),
        (Text("Approved by"), about.approved_by),
    ]
    headings = (Text("Full name"), Text("Signature"), Text("Date"))
    head = h("tr", h("th"), *(h("th", heading, scope="col") for heading in headings))
    lines = [h("tr", h.each("td", [role, name, "", ""])) for role, name in signers]
    return h(
        "div.approval",
        *warnings,
        h("dl.fields", *(required_field(h, label, value) for label, value in facts)),
        h("table.signatures", h("thead", head), h("tbody", *lines)),
    )
