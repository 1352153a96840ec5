"""The workbook's list of sheets, and the names and views that count sheets by their place."""

import re
from collections.abc import Collection, Mapping
from itertools import count
from typing import NamedTuple

from lxml import etree

from lopa.reader.cells.archive import Element, is_true, serialized
from lopa.reader.cells.xlsx import SheetEntry, XlsxReader, link_id
from lopa.write.xlsx.addresses import on_sheet, reference
from lopa.write.xlsx.chart import chart_xml, drawing_xml
from lopa.write.xlsx.new_sheet import NewSheet, worksheet_xml
from lopa.write.xlsx.styles import Styles
from lopa.write.xlsx.zip_parts import Package, add_child, child_in_order

_ORDER = (
    *("fileVersion", "fileSharing", "workbookPr", "workbookProtection", "bookViews", "sheets"),
    *("functionGroups", "externalReferences", "definedNames", "calcPr"),
)
FILTER = "_xlnm._FilterDatabase"
PRINT_AREA = "_xlnm.Print_Area"
PRINT_TITLES = "_xlnm.Print_Titles"
_NAME_LENGTH = 31
_NOT_IN_NAMES = re.compile("[][:*?/\\\\\x00-\x1f\ud800-\udfff\ufffe\uffff]|_x(?=[0-9A-Fa-f]{4}_)")


class SheetList:
    """Adds, renames and removes sheets."""

    def __init__(self, package: Package, part: str, workbook: Element) -> None:
        self._package = package
        self._part = part
        self._root = workbook
        self._sheets = self._child("sheets")
        self.namespace = etree.QName(workbook).namespace or ""

    def free_name(self, wanted: str) -> str:
        """The nearest name that Excel allows and no sheet has."""
        return free_name(wanted, [sheet.get("name", "") for sheet in self._sheets])

    def add(self, sheet: NewSheet) -> None:
        """Add a sheet at the end."""
        name = self.free_name(sheet.name)
        links = self._package.link_namespace
        xml = worksheet_xml(sheet, self.namespace, links)
        targets = (f"worksheets/sheet{number}.xml" for number in count(1))
        part, link = self._package.add("worksheet", targets, xml)
        if sheet.chart:
            drawing = self._package.add_under(part, "drawing", drawing_xml(sheet.chart, links))
            self._package.add_under(drawing, "chart", chart_xml(sheet.chart, links))
        number = max((int(each.get("sheetId", "0")) for each in self._sheets), default=0) + 1
        # Left to lxml, a prefix that is not declared would depend on what else was imported.
        entry = etree.SubElement(self._sheets, f"{{{self.namespace}}}sheet", nsmap={"r": links})
        entry.attrib.update({"name": name, "sheetId": str(number), f"{{{links}}}id": link})
        if sheet.hidden:
            entry.set("state", "hidden")
        if not len(views := self._child("bookViews")):  # each sheet's view refers to one
            add_child(views, "workbookView")
        if sheet.chart:
            printed = sheet.chart.place._replace(first_row=1)
            self.set_own(entry, PRINT_AREA, on_sheet(name) + reference(printed, "$"))
        if sheet.table:
            quoted, header = on_sheet(name), sheet.table.first_row
            self.set_own(entry, FILTER, quoted + reference(sheet.table, "$"))
            self.set_own(entry, PRINT_TITLES, f"{quoted}${header}:${header}")

    def own(self, sheet: Element, name: str) -> str:
        """What a name of one sheet stands for; empty if it has no such name."""
        return next((n.text or "" for n in self._names_of(sheet) if n.get("name") == name), "")

    def set_own(self, sheet: Element, name: str, formula: str) -> None:
        """Define a name for one sheet, or define it anew."""
        defined = next((n for n in self._names_of(sheet) if n.get("name") == name), None)
        if defined is None:
            place = str(self._sheets.index(sheet))
            defined = add_child(self._child("definedNames"), "definedName", name=name)
            defined.set("localSheetId", place)
            if name == FILTER:
                defined.set("hidden", "1")
        defined.text = formula

    def replace_names(self, earlier: Collection[str], formulas: Mapping[str, str]) -> None:
        """Remove the `earlier` names wherever they are defined, and define these."""
        names = self._child("definedNames")
        for defined in [each for each in names if each.get("name") in earlier]:
            names.remove(defined)
        for name, formula in formulas.items():
            add_child(names, "definedName", name=name).text = formula

    def rename(self, entry: SheetEntry, wanted: str) -> None:
        """Rename a sheet. What refers to the old name will find the sheet that takes it."""
        name = self.free_name(wanted)
        entry.element.set("name", name)
        quoted = on_sheet(name)
        for defined in self._names_of(entry.element):
            defined.text = _mention(entry.name).sub(lambda _: quoted, defined.text or "")

    def remove(self, entry: SheetEntry) -> None:
        """Remove a sheet with its own names."""
        place = self._sheets.index(entry.element)
        for defined in self._names_of(entry.element):
            self._child("definedNames").remove(defined)
        for path, key in (
            ("{*}definedNames/*", "localSheetId"),
            ("{*}bookViews/*", "activeTab"),
            ("{*}bookViews/*", "firstSheet"),
        ):
            for element in self._root.iterfind(path):
                if (index := int(element.get(key, "0"))) > place:
                    element.set(key, str(index - 1))
                elif index == place and key in element.attrib:
                    element.set(key, str(self._first_visible(entry.element)))
        self._sheets.remove(entry.element)
        self._package.remove(entry.part, link_id(entry.element))

    def is_referred_to(self, entry: SheetEntry, others: Collection[str]) -> bool:
        """Whether a defined name or one of these parts has a formula that names the sheet."""
        own = self._names_of(entry.element)
        names = [each for each in self._root.iterfind("{*}definedNames/*") if each not in own]
        mention = _mention(entry.name)
        return any(mention.search(each.text or "") for each in names) or any(
            mention.search(self._package.read(part).decode("utf-8", "replace")) for part in others
        )

    def ask_recalculation(self) -> None:
        """Have Excel bring the user's formulas up to date with the cells that were written."""
        settings = self._child("calcPr")
        if not is_true(settings.get("fullCalcOnLoad")):
            # With Excel 2007's number, the request is the mark of a file that was never calculated.
            settings.attrib.pop("calcId", "")
            settings.set("fullCalcOnLoad", "1")

    def calculate_automatically(self) -> None:
        """A workbook that waits for F9 would show old figures without a word."""
        self._child("calcPr").attrib.pop("calcMode", "")

    def save(self) -> None:
        """Put the list into the package."""
        names, seen = self._child("definedNames"), set()
        for defined in list(names):  # LibreOffice writes print titles twice
            if (key := (defined.get("name"), defined.get("localSheetId"))) in seen:
                names.remove(defined)
            seen.add(key)
        if not len(names):
            self._root.remove(names)
        states = dict(enumerate(sheet.get("state", "visible") for sheet in self._sheets))
        for view in self._root.iterfind("{*}bookViews/*"):
            if states.get(int(view.get("activeTab", "0"))) != "visible":
                view.set("activeTab", str(self._first_visible(None)))
        self._package.put(self._part, serialized(self._root))

    def _child(self, tag: str) -> Element:
        return child_in_order(self._root, tag, _ORDER[: _ORDER.index(tag)])

    def _names_of(self, sheet: Element) -> list[Element]:
        place = str(self._sheets.index(sheet))
        names = self._root.iterfind("{*}definedNames/*")
        return [defined for defined in names if defined.get("localSheetId") == place]

    def _first_visible(self, but: Element | None) -> int:
        states = [sheet.get("state", "visible") for sheet in self._sheets if sheet is not but]
        return states.index("visible") if "visible" in states else 0


class Workbook(NamedTuple):
    """A workbook that is open for changes."""

    reader: XlsxReader
    package: Package
    sheets: SheetList
    styles: Styles

    @classmethod
    def of(cls, reader: XlsxReader) -> "Workbook":
        package = Package(reader.archive, reader.part)
        sheets = SheetList(package, reader.part, reader.workbook)
        return cls(reader, package, sheets, Styles(package, reader.part, sheets.namespace))

    def saved(self) -> tuple[bytes, str]:
        """The file with the changes, and its suffix."""
        self.sheets.save()
        self.styles.save()
        return self.package.to_bytes(), ".xlsm" if self.reader.allows_macros() else ".xlsx"


def free_name(wanted: str, taken: Collection[str]) -> str:
    """A sheet name that Excel allows, and that differs from these in more than letter case.

    >>> free_name("Findings", ["FINDINGS"]), free_name("a/b", [])
    ('Findings (2)', 'a b')
    """
    units = _NOT_IN_NAMES.sub(" ", wanted).encode("utf-16-le")
    used = {"history", *(name.casefold() for name in taken)}  # Excel keeps History for itself

    def numbered(number: int) -> str:
        suffix = f" ({number})" if number > 1 else ""
        stem = units[: 2 * (_NAME_LENGTH - len(suffix))].decode("utf-16-le", "ignore")
        return (stem.strip("' ") or "LOPA") + suffix

    return next(name for name in map(numbered, count(1)) if name.casefold() not in used)


def _mention(name: str) -> re.Pattern[str]:
    text = re.escape(name)
    return re.compile(rf"(?:'|&apos;){text}(?:'|&apos;)!|(?<![\w.]){text}!|sheet=\"{text}\"", re.I)
