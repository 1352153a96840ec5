"""The three views that the report and the service share: overview, SIF and bow-tie."""

from collections.abc import Collection

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.drawing.bowtie_diagram import Medium, draw_bowtie
from lopa.report.drawing.lanes import Lanes
from lopa.report.drawing.svg import sheet_caption
from lopa.report.markup import HtmlWriter
from lopa.report.overview import Overview
from lopa.report.page_frame import views_style
from lopa.report.sil_explanation import SifPages

__all__ = ["Views", "views_style"]


class Views:
    """Pieces of HTML, with no script and no `style` attribute. A quick assessment is enough.

    A link to a SIF has `data-sif`, and one to a hazard `data-hazard`. On a `live` page, whatever
    shows an input has its address in `data-cell`, and takes the keyboard's focus.
    """

    def __init__(self, assessment: Assessment, language: Language, *, live: bool = True) -> None:
        self.assessment, self.h, self.live = assessment, HtmlWriter(language), live
        self.lanes = Lanes(assessment, language)
        self._sif_pages = SifPages(assessment, self.lanes, live)
        self._sifs = {sif.id: sif for sif in assessment.sifs}
        self._hazards = {hazard.id: hazard for hazard in assessment.hazards}

    def overview(self, pages: Collection[str] | None = None) -> Markup:
        """The status, the SIFs, what is open, and each consequence against its target.

        `pages` names the SIFs that have a page to link to; by default all have.
        """
        view = Overview(self.assessment, self.lanes, self.live)
        return view.html(self._sifs if pages is None else pages)

    def sif(self, name: str) -> Markup:
        """Why a SIF has its SIL. KeyError if there is no such SIF."""
        return self._sif_pages.html(self._sifs[name])

    def bowtie(self, name: str) -> Markup:
        """A hazard's bow-tie. KeyError if there is no such hazard."""
        medium: Medium = "service" if self.live else "report"
        h, (sheets, signs) = self.h, draw_bowtie(self._hazards[name], self.lanes, medium)
        legend, figures = h.legend(signs), []
        for number, sheet in enumerate(sheets, 1):
            caption = sheet_caption(h, Text("Bow-tie"), sheet, number, len(sheets))
            needs_caption = sheet.key or len(sheets) > 1
            figures.append(h("figure", sheet.svg, legend, caption if needs_caption else None))
        return h("div.view", *figures)
