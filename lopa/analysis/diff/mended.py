"""Whether a line left the action register because it was done, or only lost its criterion."""

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import TargetResult
from lopa.analysis.review_results import option_name
from lopa.analysis.sil import within
from lopa.analysis.submission.fn_curve import fn_limit
from lopa.analysis.submission_results import ActionResult, SiteFigure


def is_mended(line: ActionResult, old: Assessment, new: Assessment) -> bool:
    """Whether a line that only the old register has was really dealt with."""
    if line.origin == "gap":
        targets = (t for t in old.targets if line.identity in (str(t.label), *t.sifs))
        designed = any(sif.id == line.identity and sif.met for sif in new.sifs)
        return all(_is_met(target, new, designed) for target in targets)
    if line.origin == "alarp":
        option = next(o for o in old.study.options if option_name(o) == line.identity)
        pfds = (layer.pfd for layer in new.layers if layer.id == option.layer)
        return any(pfd is not None and within(pfd, option.pfd.value) for pfd in pfds)
    if line.origin != "violation":
        return False
    code, _, subject = line.identity.partition(" ")
    if code == "site-risk":
        return _site_is_met(subject, old, new)
    if code.startswith("srs-"):
        key = code.removeprefix("srs-").replace("-", "_")
        checks = (check for sheet in new.submission.data_sheets for check in sheet.checks)
        return any((c.sif, c.key) == (subject, key) and c.met is not None for c in checks)
    return True


def _is_met(target: TargetResult, new: Assessment, designed: bool) -> bool:
    """Whether an old target is met in the new revision, at its old tolerable value. A SIF's line
    is also done once its design meets a target that is no looser."""
    for now in new.targets:
        if (str(now.label), now.measure) == (str(target.label), target.measure):
            as_strict = within(now.tolerable, target.tolerable)
            return within(now.value, target.tolerable) or (designed and as_strict)
    return False


def _site_is_met(subject: str, old: Assessment, new: Assessment) -> bool:
    """Whether the criterion that was missed is still checked, and is no looser."""
    before, after = _figures(subject, old), _figures(subject, new)
    if not after:
        return False
    for figure in before:
        limit = fn_limit(figure.n, new.study.settings) if figure.n else after[0].tolerable
        if figure.tolerable is not None and (limit is None or not within(limit, figure.tolerable)):
            return False
    return True


def _figures(subject: str, assessment: Assessment) -> list[SiteFigure]:
    site = assessment.submission
    if subject == "F-N":
        return site.fn
    if subject == "deaths":
        return [site.deaths] if site.deaths else []
    return [figure for figure in site.individual_risks if figure.name == subject]
