"""The manual's examples run and print what it shows, its links lead somewhere, and its references are current."""

import contextlib
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

import chipsim
from tools.corpora import ROOT
from tools.guides import console_steps, missing_lines
from tools.pages import filled, pages
from tools.tables import reference

TUTORIAL = ROOT / "docs/tutorial.md"  # makes the files that the other pages use
ADD_A_BLOCK = ROOT / "docs/guides/add-a-block.md"  # tests/blocks/test_added_block.py runs this one
CITATION = re.compile(r"\b([A-Z][a-z]+)(?: et al\.)? \(?((?:19|20)\d\d)\b")


@pytest.mark.slow
def test_every_example_that_needs_no_corpus_runs_and_prints_what_is_shown(cli, tmp_path):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    results = {}

    def run(command):
        """Return a command's status and output. A command that stands on several pages runs once."""
        if command not in results and command.startswith("chipsim "):
            ran = cli(*shlex.split(command, comments=True)[1:])
            assert ran.status != 2, (command, ran.err)
            assert "--json" in command or max(map(len, ran.out.split("\n"))) <= 100, command
            results[command] = ran.status, ran.out
        elif command not in results:
            line = re.sub("^python", shlex.quote(sys.executable), command)
            results[command] = 0, subprocess.check_output(line, shell=True, encoding="utf-8")
        return results[command]

    with contextlib.chdir(tmp_path):
        for page in [TUTORIAL, *(page for page in pages() if page not in (TUTORIAL, ADD_A_BLOCK))]:
            text = page.read_text("utf-8")
            for command, shown in console_steps(text):
                status, output = run(command)
                assert missing_lines(shown, output) == [], (page.name, command, output)
                assert status == any("FAILED" in line for line in shown), (page.name, command)
            for language, code in re.findall(r"^```(sh|python)\n(.*?)^```", text, re.S | re.M):
                if language == "python":
                    exec(code, {"chipsim": chipsim})
                elif "ngspice" not in code or shutil.which("ngspice"):
                    for command in code.splitlines():
                        assert run(command)[0] == 0, (page.name, command)
    assert len(results) >= 40


@pytest.mark.parametrize("page", pages(), ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_and_no_heading_or_generated_part_is_empty(page):
    text = page.read_text("utf-8")
    assert "-->\n<!-- end" not in text
    assert [row for row in re.findall(r"^(\|.*)\n\| ?---", text, re.M) if re.search(r"\| *\|", row)] == []
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_references_are_those_of_this_code():
    texts = [page.read_text("utf-8") for page in pages()]
    for name, table in reference.tables():
        for written in texts:
            assert filled(written, name, table) == written, "run: python -m tools.tables reference"


def test_every_export_is_documented():
    text = (ROOT / "docs/reference/python.md").read_text("utf-8")
    assert [name for name in chipsim.__all__ if f"`{name}" not in text] == []


def test_every_work_that_is_cited_is_listed_in_full():
    entries = re.findall(r"^- (.*?)\((\d{4})\)", (ROOT / "docs/reference/references.md").read_text("utf-8"), re.M)
    listed = {(name, year) for authors, year in entries for name in re.findall(r"\w+", authors)}
    sources = [path for path in ROOT.glob("chipsim/**/*") if path.suffix in (".py", ".toml", ".v")]
    cited = {citation for path in [*pages(), *sources] for citation in CITATION.findall(path.read_text("utf-8"))}
    assert ("Rogers", "1996") in cited
    assert cited - listed == set(), "add these to docs/reference/references.md"


def test_the_layers_are_described_as_they_are_enforced():
    layers = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"][0]
    table = (ROOT / "docs/contributing.md").read_text("utf-8").split("| layer |")[1].split("\n\n")[0]
    described = [" | ".join(re.findall(r"`(\w+)`", row)) for row in re.findall(r"^\| (.*?) \|", table, re.M)]
    assert described == layers["layers"]
