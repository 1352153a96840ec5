"""The vocabulary files, and what is made of headers and descriptions with them."""

import re
import tomllib
from functools import cache
from itertools import permutations

import pytest

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import FOLDER, languages, pattern, sections, tokens_of, words_of

CODES = sorted(languages())
OF_HEADERS = [
    concept
    for name, concepts in sections().items()
    if name not in ("prose", "cells", "answers")
    for concept in concepts
]
# The same header in English, Russian, German, French, Spanish, Portuguese and Chinese.
HEADERS = {
    "cause frequency": """Initiating event frequency; Частота исходного события;
        Eintrittshäufigkeit;
        Fréquence de l'EI; Frecuencia del suceso iniciador; Frequência da causa; 初始事件频率""",
    "tolerable frequency": """TMEL; Допустимая частота; Zielhäufigkeit; Fréquence tolérable;
        Frecuencia aceptable; Frequência tolerável; 可容许频率""",
    "mitigated frequency": """Mit. freq.; Остаточная частота; Resthaeufigkeit; Fréquence résiduelle;
        Frecuencia mitigada; Frequência mitigada; 减缓后的频率""",
    "frequency without sif": """Frequency without SIF; Частота без учёта ПАЗ; Häufigkeit ohne SIF;
        Fréquence sans MMRI; Frecuencia sin FIS; Frequência sem FIS; 不含安全仪表功能的频率""",
    "ignition probability": """P(ignition); Вероятность воспламенения; Zündwahrscheinlichkeit;
        Probabilité d'inflammation; Prob. ignición; Probabilidade de ignição; 点火概率""",
    "required rrf": """Required RRF; Требуемый КСР; Erforderliche Risikoreduzierung;
        Facteur de réduction du risque requis; FRR requerido; FRR necessário; 所需风险降低因子""",
    "layer pfd": """IPL PFD; Вероятность отказа НСЗ; Ausfallwahrscheinlichkeit der Schutzebene;
        Probabilité de défaillance de la MMR; PFD de la capa; PFD da camada; 保护层失效概率""",
}
KINDS = {
    "alarm": """LAH-101; DCS alarm; Manual isolation; Operator presses the ESD button;
        Independent alarm; Alarm mit Bedienereingriff; Hochalarm im PLS; Isolement manuel;
        Alarma y operador; Ação do operador; 关键报警及人员响应;
        高液位LAH－101; Ручное отключение""",
    "bpcs": """LIC-101; BPCS; Independent BPCS loop; IPL 1: control; Level control; DCS interlock;
        РСУ; Standregelung; Conduite (SNCC); Control básico; Intertravamento no SDCD;
        液位控制回路""",
    "relief": """PSV-1; PSV-1 with operator inspection; Vent; ППК; Berstscheibe; Soupape;
        Válvula de seguridad; Alívio; 安全阀""",
    "passive": "Dike with flow control; Process design; Auffangwanne; Cuvette; Cubeto; 防火堤",
    "sif": """SIF-1; SIS with alarm; SIS independent of the BPCS; TZ+ 4101; Контур ПАЗ;
        PLT-Sicherheitseinrichtung; MMRI; Función instrumentada; 安全仪表功能""",
    None: """Purge; Independent of the BPCS; Non-SIS; Corrosion control; Risk without SIF;
        Trip, independent of the DCS controller; Abschaltung, unabhängig vom PLS; Direction du vent;
        Asservissement indépendant du SNCC; Disparo independiente del BPCS; 独立于DCS的联锁""",
}
# Ordinary words of worksheets, which no language's terms may claim.
PLAIN_WORDS = """restricted arrestor separate interest pump valve tank reactor purge nitrogen
    cooling water steam fall gift stand pressure temperature compressor column heater drum
    feed outlet inlet
    blocked overfill runaway toxic pool jet storage seal motor power air gas liquid vapour second
    pompe vanne réservoir bomba tanque válvula pumpe kühlwasser druck насос клапан резервуар"""


def listed(text):
    return [item.strip() for item in text.split(";")]


@pytest.mark.parametrize("code", CODES)
def test_a_file_is_marked_and_has_only_known_concepts(code):
    text = (FOLDER / f"{code}.toml").read_text(encoding="utf-8")
    assert "Model-made" in text.splitlines()[0]
    for name, section in tomllib.loads(text).items():
        assert set(section) <= set(sections()[name])


@pytest.mark.parametrize("code", CODES)
def test_a_file_has_every_concept_of_headers(code):
    assert [c for c in OF_HEADERS if not languages()[code][c] and c not in sections()["time"]] == []


@pytest.mark.parametrize("code", CODES)
def test_every_term_is_found(code):
    for concept in OF_HEADERS:
        for term in languages()[code][concept]:
            assert not term.startswith("*") or len(term.strip("*")) >= 4, term
            assert words_of(term.replace("*", "").replace("#", "1")).has(concept), term


@cache
def stem_of(term):
    return tokens_of(term)[0]


def claims(term, word):
    stem = stem_of(term)
    if term.startswith("*"):
        return stem in word if term.endswith("*") else word.endswith(stem)
    return word.startswith(stem) if term.endswith("*") else word == stem


def single_words(code):
    meanings = {}
    for concept in OF_HEADERS:
        for term in languages()[code][concept]:
            if len(tokens_of(term)) == 1 and "#" not in term:
                meanings.setdefault(term, set()).add(concept)
    return meanings


SHARED = {"l", "mitigador"}
"""Words whose second meaning is known and does no harm."""


def test_no_word_means_something_else_in_another_language():
    words = {code: single_words(code) for code in CODES if code not in ("ru", "zh")}
    clashes = set()
    for ours, theirs in permutations(words.values(), 2):
        for term, meanings in ours.items():
            word = tokens_of(term)[0]
            others = [other for other in theirs if claims(other, word)]
            if term.endswith("*"):  # a stem yields to a whole word, and joins another stem
                others = [other for other in others if other.endswith("*")]
            else:
                others = [other for other in others if tokens_of(other) == (word,)]
            clashes |= {(word, o) for o in others if not theirs[o] <= meanings | {"filler"}}
    assert {clash for clash in clashes if clash[0] not in SHARED} == set()


def test_ordinary_words_mean_nothing():
    assert [word for word in PLAIN_WORDS.split() if words_of(word).concepts] == []


@pytest.mark.parametrize(("concepts", "headers"), HEADERS.items())
def test_a_header_means_the_same_in_each_language(concepts, headers):
    for header in listed(headers):
        words = words_of(header)
        assert words.concepts - {"filler", "demand", "yes"} == set(concepts.split()), header
        assert not words.unknown, header


def test_a_short_unit_is_not_seen_in_headers():
    assert words_of("Tag").concepts == {"tag"}


def test_an_answer_hides_no_other_meaning():
    assert words_of("Required").concepts == {"required", "yes"}


def test_a_longer_term_hides_those_within_it_only():
    assert words_of("Probability of failure on demand").concepts == {"pfd"}
    assert words_of("Time at risk factor").concepts == {"time_at_risk", "value"}


def test_patterns_need_no_accents():
    assert all(re.fullmatch(pattern("nothing"), w) for w in ("entfällt", "entfaellt", "neant"))


@pytest.mark.parametrize(
    ("kind", "text"), [(k, t) for k, all_ in KINDS.items() for t in listed(all_)]
)
def test_kind_of_a_layer(kind, text):
    assert layer_kind(text) == kind
