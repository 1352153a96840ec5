"""LibreOffice calculating every formula of a filled workbook, beside opening plain values.

python -m benchmarks.recalculation
"""

import io
import re
import subprocess
import tempfile
import zipfile
from pathlib import Path

from benchmarks import studies
from benchmarks.processes import measure
from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.write.filled import fill_workbook
from lopa.write.xlsx.zip_parts import zipped

SIZES = (2000, 4000, 8000)
RUNS = 3
ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item></oor:items>"""


def seconds(folder: Path, path: Path) -> float:
    """The processor time to start LibreOffice, open a workbook and save its first sheet."""
    profile = folder / "profile"
    command: list[str | Path] = ["soffice", f"-env:UserInstallation={profile.as_uri()}"]
    command += ["--headless", "--convert-to", "csv", "--outdir", folder, path]
    if not profile.exists():
        subprocess.run(command, check=True, capture_output=True)
        (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    return min(measure(command, folder / "output").cpu_seconds for _ in range(RUNS))


def with_false_values(data: bytes) -> bytes:
    """The workbook with 7.77 stored for each formula's number, which only recalculation mends."""
    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        stored = re.compile(rb"(?<=</f><v>)[0-9.e-]{3,}(?=</v>)")
        return zipped((name, stored.sub(b"7.77", parts.read(name))) for name in parts.namelist())


def main() -> None:
    print("| Rows | Live, s | Plain values, s | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder, english = Path(name), language("en")
        plain, live = folder / "plain.xlsx", folder / "live.xlsx"
        for rows in SIZES:
            source = studies.save(folder / "study.xlsx", studies.flat(rows)).read_bytes()
            assessment = assess(read_study(source, "study.xlsx"))
            plain.write_bytes(fill_workbook(source, assessment, english, values_only=True)[0])
            live.write_bytes(with_false_values(fill_workbook(source, assessment, english)[0]))
            ours, peer = seconds(folder, live), seconds(folder, plain)
            if b"7.77E+00" in live.with_suffix(".csv").read_bytes():
                raise SystemExit("LibreOffice did not recalculate")
            print(f"| {rows:,} | {ours:.1f} | {peer:.1f} | {ours / peer:.2f} |")


if __name__ == "__main__":
    main()
