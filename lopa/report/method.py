"""The section on method: formulae, symbols and the settings that were used."""

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.language.usual_ranges import FIGURES, Kind, in_force
from lopa.model.settings import Settings
from lopa.model.text import Text
from lopa.reader.build.sheets.study_keys import SETTINGS
from lopa.report.drawing import symbols
from lopa.report.templates import environment


def method(assessment: Assessment, language: Language) -> Markup:
    """Only what this study uses is described."""
    study = assessment.study
    legends = []
    if study.gates:
        gates, events = {gate.kind for gate in study.gates}, {event.kind for event in study.events}
        legends.append(symbols.tree_legend(gates, events, language))
    page = environment(language.code).get_template("method.html")
    return Markup(
        page.render(
            study=study,
            settings=study.settings,
            weighted=any(category.weighted for category in assessment.categories),
            shared=any(sif.shared_with for sif in assessment.sifs),
            high_demand=any(sif.mode == "high" for sif in assessment.sifs),
            joint_designs=any(not sif.independent for sif in assessment.sifs),
            legends=legends,
            ranges=_ranges(assessment),
            setting_values=_as_on_the_sheet(study.settings, language),
        )
    )


def _ranges(assessment: Assessment) -> list[tuple[Text, Kind]]:
    """The ranges that bear on the study, each with what its numbers are."""
    study = assessment.study
    used = {"cause", "layer", "target"} if study.rows else set()
    used |= {"beta", "failure_rate", "sff"} if study.designs else set()
    return [(FIGURES[k.measure], k) for k in in_force(study.ranges) if k.measure in used or k.cell]


def _as_on_the_sheet(settings: Settings, language: Language) -> list[tuple[str, str]]:
    shown = []
    for setting in SETTINGS:
        value = getattr(settings, setting.key)
        if setting.choices:
            value = setting.choices.wordings[value].spelling(language.code)
        if value is not None:
            shown.append((setting.header.spelling(language.code), language(value, "6")))
    return shown
