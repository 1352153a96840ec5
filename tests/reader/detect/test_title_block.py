"""What a cover sheet or a title block says of the study."""

import pytest

from tests.reader.detect.drawn import read

TABLE = "Hazard | Cause | Frequency | Alarm | Date\nH | a | 1 | 0.1 | 2020-01-01"


@pytest.mark.parametrize(
    ("cover", "above", "expected"),
    [
        ("Title | Tank farm\nRevision B", "Date: | 2026-03-02", ("Tank farm", "B", "2026-03-02")),
        ("", "Название: Парк | Ред. 2 | Дата | 02.03.2026", ("Парк", "2", "02.03.2026")),
        ("Study of the tank farm\nRev | Date | Description\nA | 2025-01-01 | First", "", None),
        ("Name | Title | Company", "Title: | Rev: | Date:", None),
        ("Rev: A", "Rev: B", None),
    ],
)
def test_only_what_is_clearly_labelled_is_taken(cover, above, expected):
    about = read(f"## Cover\n{cover}\n## Rows\n{above}\n\n{TABLE}").about
    assert (about.title, about.revision, about.date) == (expected or ("", "", ""))


def test_the_study_sheet_comes_first():
    about = read(f"## Study\nRevision | C\n## Rows\nRevision: B | Title: Tanks\n\n{TABLE}").about
    assert (about.revision, about.title) == ("C", "Tanks")
