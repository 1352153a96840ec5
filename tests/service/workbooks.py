"""A small study whose results can be worked out by hand."""

import io

import openpyxl

HEADERS = ["Scenario", "Hazard", "Consequence", "Damage", "Tolerable frequency (/yr)"]
HEADERS += ["Initiating event", "Frequency (/yr)", "IPL: Alarm", "SIF", "SIF PFD"]


def tanks(frequency=0.2, alarm=0.1, count=1, first=1, extra=None, name="Tank"):
    """Each tank burns frequency x alarm times a year, at a cost of 1000, against 1e-5.

    As it stands that is a damage of 20, and a required PFD of 5e-4: SIL 3.
    `extra` is the header and the value of one more column.
    """
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "LOPA"
    sheet.append([*HEADERS, *(extra or ())[:1]])
    for number in range(first, first + count):
        scenario = [f"S{number}", f"{name} {number}", "Fire", 1000, 1e-5, "Filled too long"]
        layers = [alarm, f"SIF-{number}", "?", *(extra or ())[1:]]
        sheet.append([*scenario, frequency, *layers])
        sheet.cell(sheet.max_row, 2).data_type = "s"
    options = book.create_sheet("Options")
    options.append(["Layer", "Option", "PFD", "Cost"])
    options.append([f"SIF-{first + count - 1}", "Two valves", 0.0004, 50])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
