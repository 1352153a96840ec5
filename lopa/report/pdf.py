"""The report as a PDF, printed by a Chrome, Chromium or Edge that the machine already has."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.report.html import render_whole

BROWSER_VARIABLE = "LOPA_BROWSER"

_PROGRAMS = (
    "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome",
    "microsoft-edge", "microsoft-edge-stable", "msedge",
)  # fmt: skip
_ON_WINDOWS = (
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
    "Chromium/Application/chrome.exe",
)
_ON_MACOS = ("Google Chrome", "Chromium", "Microsoft Edge")
_FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-extensions",
    "--no-default-browser-check", "--use-mock-keychain", "--password-store=basic",
    "--no-pdf-header-footer",
)  # fmt: skip
_TAGGED_UP_TO = 2_000_000
"""Characters. The tags that give a PDF its bookmarks cost too much memory in a longer one."""
_SECONDS = 120
_SECONDS_PER_MEGABYTE = 60


def find_browser() -> Path:
    """The browser to print with; InputError if there is none."""
    if chosen := os.environ.get(BROWSER_VARIABLE):
        if found := shutil.which(chosen):
            return Path(found)
        message = Text(
            "{variable} names {path}, which is no program; "
            "give the full path of Chrome, Chromium or Edge",
            variable=BROWSER_VARIABLE,
            path=chosen,
        )
        raise refusal(None, message)
    for path in _usual_places():
        if path.is_file():
            return path
    message = Text(
        "a PDF needs Chrome, Chromium or Edge, and none was found; install one, or set "
        "{variable} to its path, or open the HTML report in any browser and print it to PDF",
        variable=BROWSER_VARIABLE,
    )
    raise refusal(None, message)


def _usual_places() -> Iterator[Path]:
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            yield from (Path(folder, program) for program in _ON_WINDOWS)
    for root in ("/", os.environ.get("HOME", "/")):
        for name in _ON_MACOS:
            yield Path(root, "Applications", f"{name}.app", "Contents", "MacOS", name)
    yield from (Path(found) for found in map(shutil.which, _PROGRAMS) if found)


def report_pdf(assessment: Assessment, language: Language, *, complete: bool = False) -> bytes:
    """The whole report, also where its HTML is split into pages."""
    return print_pdf(render_whole(assessment, language, complete=complete))


def print_pdf(html: str) -> bytes:
    """One self-contained page as a PDF."""
    browser = find_browser()
    seconds = _SECONDS + _SECONDS_PER_MEGABYTE * len(html) // 2**20
    with tempfile.TemporaryDirectory(prefix="lopa-", ignore_cleanup_errors=True) as name:
        page, output = Path(name, "report.html"), Path(name, "report.pdf")
        page.write_text(html, encoding="utf-8")
        command = [str(browser), *_FLAGS, f"--user-data-dir={Path(name, 'profile')}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # Chromium does not start as root without it
        tagged = len(html) <= _TAGGED_UP_TO
        command.append("--generate-pdf-document-outline" if tagged else "--disable-pdf-tagging")
        command += [f"--print-to-pdf={output}", page.as_uri()]
        quiet = subprocess.DEVNULL
        try:
            subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, timeout=seconds)
            content = output.read_bytes()
        except (OSError, subprocess.TimeoutExpired):
            content = b""
    if not (content.startswith(b"%PDF") and b"%%EOF" in content[-32:]):
        message = Text(
            "{browser} did not print the report; set {variable} to another Chrome, Chromium or "
            "Edge, or open the HTML report in any browser and print it to PDF",
            browser=str(browser),
            variable=BROWSER_VARIABLE,
        )
        raise refusal(None, message)
    return content
