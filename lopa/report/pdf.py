"""The report as a PDF, printed by a Chrome, Chromium or Edge that the machine already has."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.report.html import render_whole
from lopa.report.page_numbers import numbered, pages_of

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
    "--no-pdf-header-footer", "--edge-skip-compat-layer-relaunch",
)  # fmt: skip
_TAGGED_UP_TO = 2_000_000
"""Characters. The tags that give a PDF its bookmarks cost too much memory in a longer one."""
_SECONDS = 120
_SECONDS_PER_MEGABYTE = 60
_SECONDS_TO_RELAUNCH = 10
_SECONDS_TO_CLOSE = 5


def find_browser() -> Path:
    """The first browser to print with; InputError if there is none."""
    return _browsers()[0]


def _browsers() -> list[Path]:
    if chosen := os.environ.get(BROWSER_VARIABLE):
        if found := shutil.which(chosen):
            return [Path(found)]
        message = Text(
            "{variable} names {path}, which is not a program; give the full path of Chrome, "
            "Chromium or Edge",
            variable=BROWSER_VARIABLE,
            path=chosen,
        )
        raise refusal(None, message)
    if installed := [path for path in _usual_places() if path.is_file()]:
        return list(dict.fromkeys(installed))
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
    html = render_whole(assessment, language, complete=complete)
    # A browser cannot refer to a page by its number, so a first printing finds the numbers.
    return print_pdf(numbered(html, pages_of(print_pdf(numbered(html, {})))))


def print_pdf(html: str) -> bytes:
    """One self-contained page as a PDF, by the first browser that prints it."""
    browsers = _browsers()
    for browser in browsers:
        with tempfile.TemporaryDirectory(prefix="lopa-", ignore_cleanup_errors=True) as folder:
            if content := _print_with(browser, html, Path(folder)):
                return content
    message = Text(
        "{browser} did not print the report; set {variable} to another Chrome, Chromium or "
        "Edge, or open the HTML report in any browser and print it to PDF",
        browser=list(map(str, browsers)),
        variable=BROWSER_VARIABLE,
    )
    raise refusal(None, message)


def _print_with(browser: Path, html: str, folder: Path) -> bytes | None:
    page, output = folder / "report.html", folder / "report.pdf"
    page.write_text(html, encoding="utf-8")
    profile = f"--user-data-dir={folder / 'profile'}"
    command = [str(browser), *_FLAGS, profile]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium does not start as root without it
    tagged = len(html) <= _TAGGED_UP_TO
    command.append("--generate-pdf-document-outline" if tagged else "--disable-pdf-tagging")
    command += [f"--print-to-pdf={output}", page.as_uri()]
    quiet = subprocess.DEVNULL
    try:
        started = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return None
    try:
        seconds = _SECONDS + _SECONDS_PER_MEGABYTE * len(html) // 2**20
        return _await_pdf(output, started, profile, seconds)
    finally:
        _close(started, profile)


def _await_pdf(
    output: Path, started: subprocess.Popen[bytes], profile: str, seconds: float
) -> bytes | None:
    """Edge and Chrome may hand the job to a copy of themselves and exit, so the file decides."""
    begun = last_seen = time.monotonic()
    while (now := time.monotonic()) < begun + seconds:
        running = started.poll() is None or _using(profile)
        with suppress(OSError):
            content = output.read_bytes()
            if content.startswith(b"%PDF") and b"%%EOF" in content[-32:]:
                return content
        if running:
            last_seen = now
        elif started.returncode or now > last_seen + _SECONDS_TO_RELAUNCH:
            break
        time.sleep(0.1)
    return None


def _using(profile: str) -> list[psutil.Process]:
    """The processes of this job: no other has its temporary profile."""
    processes = psutil.process_iter(["cmdline"])
    return [one for one in processes if profile in " ".join(one.info["cmdline"] or ())]


def _close(started: subprocess.Popen[bytes], profile: str) -> None:
    """Windows removes the folder only once no browser holds it."""
    with suppress(subprocess.TimeoutExpired):
        started.wait(_SECONDS_TO_CLOSE)
    started.kill()
    started.wait()
    left = _using(profile)
    for process in left:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(left, timeout=1)
