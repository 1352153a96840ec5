"""Headers and layers in Italian, Dutch, Polish, Norwegian, Danish, Swedish and Turkish."""

import pytest

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import words_of

HEADERS = {
    "cause frequency": """Frequenza evento iniziatore; Frequentie begingebeurtenis;
        Częstość zdarzenia inicjującego; Årsaksfrekvens; Årsagshyppighed; Orsaksfrekvens;
        Başlatıcı olay sıklığı""",
    "tolerable frequency": """Frequenza tollerabile; Toelaatbare frequentie; Częstość tolerowana;
        Akseptabel frekvens; Målfrekvens; Kabul edilebilir frekans""",
    "mitigated frequency": """Frequenza mitigata; Restfrequentie; Częstość zredukowana;
        Restfrekvens; Kvarstående frekvens; Azaltılmış frekans""",
    "ignition probability": """Probabilità di innesco; Ontstekingskans; Prawdopodobieństwo zapłonu;
        Tennsannsynlighet; Antændelsessandsynlighed; Antändningssannolikhet; Tutuşma olasılığı""",
    "required rrf": """Fattore di riduzione richiesto; Vereiste risicoreductie;
        Wymagana redukcja ryzyka; Nødvendig risikoreduksjon; Erforderlig riskreduktion;
        Gerekli risk azaltma faktörü""",
}
KINDS = {
    "alarm": "Allarme; Handmatig ingrijpen; Reakcja operatora; Operatørinngrep; Larm; Prosedür",
    "bpcs": "Regolazione; Regelkring; Układ regulacji; Styresystem; Reglering; Kontrol döngüsü",
    "relief": """Valvola di sicurezza; Breekplaat; Zawór bezpieczeństwa; Sikkerhetsventil;
        Sprängbleck; Emniyet valfi""",
    "passive": "Bacino di contenimento; Tankput; Obwałowanie; Tankgård; Invallning; Taşma havuzu",
}


@pytest.mark.parametrize(("concepts", "headers"), HEADERS.items())
def test_a_header_means_the_same_in_each_language(concepts, headers):
    for header in headers.split(";"):
        for written in (header, header.upper()):
            words = words_of(written)
            assert words.concepts - {"filler", "demand", "yes"} == set(concepts.split()), written
            assert not words.unknown, written


@pytest.mark.parametrize(("kind", "texts"), KINDS.items())
def test_kind_of_a_layer(kind, texts):
    for text in texts.split(";"):
        assert layer_kind(text.strip()) == kind, text


def test_words_that_only_look_like_terms_mean_nothing():
    words = ["storing", "antenna", "slags", "ar", "miljoen", "miljoner", "lp"]
    assert [word for word in words if words_of(word).concepts] == []
