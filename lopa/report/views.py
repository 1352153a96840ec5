"""The three views that the report and the service share: overview, SIF and bow-tie."""

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.report.drawing.bowtie import draw_bowtie
from lopa.report.drawing.lanes import Lanes
from lopa.report.templates import inline_sources, macros
from lopa.tables.verdict import verdict


def views_style() -> str:
    """The style sheet that the views need."""
    return inline_sources()["style"]


class Views:
    """Pieces of HTML, with no script and no `style` attribute. A quick assessment is enough.

    A link to a SIF has `data-sif`, and one to a hazard `data-hazard`. Whatever shows an input has
    its address in `data-cell`, and takes the keyboard's focus.
    """

    def __init__(self, assessment: Assessment, language: Language) -> None:
        self.assessment, self.language = assessment, language
        self._parts = macros("parts", language.code)

    def overview(self) -> Markup:
        """The status, the SIFs, what is open, and each consequence against its target."""
        return Markup(self._parts.panel(*verdict(self.assessment), self.assessment.questions))

    def sif(self, name: str) -> Markup:
        """Why a SIF has its SIL. KeyError if there is no such SIF."""
        sif = {sif.id: sif for sif in self.assessment.sifs}[name]
        return Markup(self._parts.remark(sif.reason))

    def bowtie(self, name: str) -> Markup:
        """A hazard's bow-tie. KeyError if there is no such hazard."""
        hazard = {hazard.id: hazard for hazard in self.assessment.hazards}[name]
        figures = draw_bowtie(hazard, Lanes(self.assessment, self.language))
        return Markup(self._parts.sheets(figures, name))
