import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import lopa
from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.language import language
from lopa.report.drawing.bowtie_file import bowtie_svg

WORKSHEETS = Path(__file__).parents[3] / "worksheets"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("code", ["en", "ru"])
def test_a_bow_tie_stands_alone(code):
    assessment = assess(lopa.read(WORKSHEETS / "lpg-terminal.xlsx"))
    for hazard in assessment.hazards:
        root = ElementTree.fromstring(bowtie_svg(assessment, hazard.id, language(code)))
        words = " ".join(text.text for text in root.iter(f"{SVG}text"))
        assert hazard.id in words
        assert {"en": "dominant path", "ru": "путь"}[code] in words
        assert not list(root.iter(f"{SVG}a"))
        style = re.sub(r"/\*.*?\*/", "", root.find(f"{SVG}style").text, flags=re.S)
        selectors = ",".join(re.findall(r"([^{}]+)\{", style)).split(",")
        assert all(selector.split()[0] == ".lopa" for selector in selectors)


def test_a_what_if_says_so():
    study = with_values(lopa.read(WORKSHEETS / "desalter.xlsx"), {"SIS": 0.01})
    assert "what-if" in bowtie_svg(assess(study), "Oil release", language("en"))


def test_an_unknown_hazard_is_a_key_error():
    with pytest.raises(KeyError):
        bowtie_svg(assess(lopa.read(WORKSHEETS / "desalter.xlsx")), "none", language("en"))
