"""Promise 2: what was stored in format version 1 opens whole, and gives the same results. Never regenerate v1/."""

import json
import shutil
from pathlib import Path

import pytest

import chipsim

V1 = Path(__file__).with_name("v1")
EXPECTED = json.loads((V1 / "expected.json").read_text())


def still_holds(old, new):
    """Later releases may add fields, and no more."""
    if isinstance(old, dict):
        return all(key in new and still_holds(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(still_holds, old, new))
    return old == new


@pytest.mark.parametrize("name", EXPECTED["specs"])
def test_a_stored_spec_or_a_preset_resolves_to_the_same_values(cli, name):
    assert still_holds(EXPECTED["specs"][name], cli("spec", V1 / name if "." in name else name, "--json").json)


@pytest.mark.parametrize("name", EXPECTED["runs"])
@pytest.mark.parametrize("die", [(), ("--die", "1")], ids=["nominal", "die"])
def test_a_stored_rom_gives_the_same_words(cli, name, die):
    (run,) = cli("run", V1 / "suite/yes/stimulus.wav", "--rom", V1 / name, *die, "--json").json["files"]
    assert run["words"]
    assert still_holds(EXPECTED["runs"][name][bool(die)], run["words"])


def test_a_stored_suite_passes():
    assert chipsim.check_golden(V1 / "suite").passed


@pytest.mark.parametrize(
    ("command", "name", "old", "new"),
    [
        (("rom", "show", "enhanced.rom"), "enhanced.rom", '"format_version": 1', '"format_version": 2'),
        (("spec", "spec.toml"), "spec.toml", "format_version = 1", "format_version = 2"),
        (("golden", "check", "suite"), "suite/manifest.json", '"format_version": 1', '"format_version": 2'),
    ],
)
def test_a_file_from_a_newer_version_is_refused_as_such(cli, tmp_path, command, name, old, new):
    folder = shutil.copytree(V1, tmp_path / "v2")
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    assert "newer chipsim" in cli(*command[:-1], folder / command[-1]).error
