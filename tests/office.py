"""Headless LibreOffice."""

import shutil
import subprocess

import pytest

needs_office = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")

_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop><prop oor:name="ODFRecalcMode"><value>0</value></prop>
</item></oor:items>"""


def soffice(folder, *words):
    profile = folder / "profile"
    (profile / "user").mkdir(parents=True, exist_ok=True)
    if not (settings := profile / "user" / "registrymodifications.xcu").exists():
        settings.write_text(_RECALCULATE)
    command = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore", *map(str, words)]
    subprocess.run(command, check=True, capture_output=True, timeout=200)


def recalculated(folder, paths):
    """Each workbook's values after a full recalculation."""
    import openpyxl

    soffice(folder, "--convert-to", "xlsx", "--outdir", folder / "done", *paths)
    return [openpyxl.load_workbook(folder / "done" / f"{path.stem}.xlsx", data_only=True) for path in paths]


def named(book, name):
    ((sheet, cell),) = book.defined_names[name].destinations
    return book[sheet][cell.replace("$", "")]
