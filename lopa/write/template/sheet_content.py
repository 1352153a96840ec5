"""A sheet to be written, apart from how it looks."""

from typing import NamedTuple

from lopa.reader.build.sheets.form import Form, Header

Value = str | float | None


class SheetContent(NamedTuple):
    """A header and rows. A row has one value for each column."""

    form: Form
    columns: list[tuple[str, Header]]
    """Each header as it is written, with what it stands for."""
    rows: list[list[Value]]

    def without_empty_columns(self) -> "SheetContent":
        kept = [
            place
            for place, (_, column) in enumerate(self.columns)
            if column.needed or any(row[place] not in (None, "") for row in self.rows)
        ]
        kept = kept if len(kept) > 1 else [0, 1]  # one cell alone is not taken for a header
        rows = [[row[place] for place in kept] for row in self.rows]
        return SheetContent(self.form, [self.columns[place] for place in kept], rows)


def page_of(form: Form, language: str, rows: list[dict[str, Value]]) -> SheetContent:
    """A page with the form's own columns; rows give their values by the columns' keys."""
    columns = [column for column in form.columns if column.written]
    return SheetContent(
        form,
        [(column.header.spelling(language), column) for column in columns],
        [[row.get(column.key) for column in columns] for row in rows],
    )
