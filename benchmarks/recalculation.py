"""LibreOffice calculating every formula of a filled workbook, beside opening plain values.

python -m benchmarks.recalculation
"""

import subprocess
import tempfile
from pathlib import Path

from benchmarks import studies
from benchmarks.processes import measure
from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.write.filled import fill_workbook

SIZES = (1000, 2000, 4000, 8000)
RUNS = 3
ALWAYS, NEVER = 0, 1
SETTING = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>{}</value></prop></item></oor:items>"""


def seconds(folder: Path, path: Path, recalculation: int) -> float:
    """The processor time to start LibreOffice, open a workbook and save its first sheet."""
    profile = folder / f"profile-{recalculation}"
    command: list[str | Path] = ["soffice", f"-env:UserInstallation={profile.as_uri()}"]
    command += ["--headless", "--convert-to", "csv", "--outdir", folder, path]
    if not profile.exists():
        subprocess.run(command, check=True, capture_output=True)
        (profile / "user" / "registrymodifications.xcu").write_text(SETTING.format(recalculation))
    return min(measure(command, folder / "output").cpu_seconds for _ in range(RUNS))


def main() -> None:
    print(
        "| Rows | Plain values, s | Formulas, s | Recalculated, s | Ratio |\n|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plain, live = folder / "plain.xlsx", folder / "live.xlsx"
        for rows in SIZES:
            source = studies.save(folder / "study.xlsx", studies.flat(rows)).read_bytes()
            assessment = assess(read_study(source, "study.xlsx"))
            for path in (plain, live):
                path.write_bytes(
                    fill_workbook(source, assessment, language("en"), path is plain)[0]
                )
            peer, opened = (seconds(folder, path, NEVER) for path in (plain, live))
            whole = seconds(folder, live, ALWAYS)
            print(f"| {rows:,} | {peer:.1f} | {opened:.1f} | {whole:.1f} | {whole / peer:.2f} |")


if __name__ == "__main__":
    main()
