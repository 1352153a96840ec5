"""The three views that the report and the service share: overview, SIF and bow-tie."""

from collections.abc import Collection

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.report.drawing.bowtie_diagram import draw_bowtie
from lopa.report.drawing.lanes import Lanes
from lopa.report.overview import overview
from lopa.report.sil_explanation import Why
from lopa.report.templates import macros, views_style

__all__ = ["Views", "views_style"]


class Views:
    """Pieces of HTML, with no script and no `style` attribute. A quick assessment is enough.

    A link to a SIF has `data-sif`, and one to a hazard `data-hazard`. On a `live` page, whatever
    shows an input has its address in `data-cell`, and takes the keyboard's focus.
    """

    def __init__(self, assessment: Assessment, language: Language, *, live: bool = True) -> None:
        self.assessment, self.language, self.live = assessment, language, live
        self.lanes = Lanes(assessment, language)
        self._why = Why(assessment, self.lanes, live)
        self._sifs = {sif.id: sif for sif in assessment.sifs}
        self._hazards = {hazard.id: hazard for hazard in assessment.hazards}

    def overview(self, pages: Collection[str] | None = None) -> Markup:
        """The status, the SIFs, what is open, and each consequence against its target.

        `pages` names the SIFs that have a page to link to; by default all have.
        """
        return overview(self.assessment, self.lanes, self.live, pages)

    def sif(self, name: str) -> Markup:
        """Why a SIF has its SIL. KeyError if there is no such SIF."""
        return self._why(self._sifs[name])

    def bowtie(self, name: str) -> Markup:
        """A hazard's bow-tie. KeyError if there is no such hazard."""
        drawn = draw_bowtie(self._hazards[name], self.lanes, "service" if self.live else "report")
        return Markup(macros("hazard", self.language.code).bowtie(*drawn))
