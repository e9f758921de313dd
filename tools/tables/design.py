"""The chip that `chipsim design` makes of the brief in its guide. This takes twenty minutes."""

import json
import re
import tempfile
from pathlib import Path

import chipsim
from chipsim.cli.main import status_of
from chipsim.studies.verdicts.quantities import QUANTITIES
from tools.corpora import CORPORA, ROOT
from tools.pages import markdown
from tools.tables.common import Tables

_DAY = """
[[scene]]
name = "television"
hours = 4
background = "room/{talk}"
snr_db = 20

[[scene]]
name = "quiet"
hours = 20
"""
# The best chip that was found by hand for such a brief.
_BY_HAND = {
    "clock.master_hz": 4_096_000,
    "scf.replay_speedup": [speedup // 4 for speedup in chipsim.load_spec("home").speedups],
    "trim.replay_speedup": 64,
    "scf.opamp_gbw_hz": 3e6,
    "store.seconds": 6,
    "vq_memory": {"banks": 4, "write_cycles": 1024},
    "projection": {"hidden": [96, 96], "outputs": 24},
}


def write_brief(folder: Path) -> Path:
    """Write the guide's brief and its two days, beside links to the corpora."""
    for name in ("commands", "room"):
        (folder / name).symlink_to(CORPORA / name)
    for name, talk in (("day.toml", "test/long-talk"), ("train-day.toml", "train/talk")):
        (folder / name).write_text(_DAY.format(talk=talk))
    guide = (ROOT / "docs/guides/design.md").read_text("utf-8")
    (folder / "remote.toml").write_text(re.findall(r"```toml\n(.*?)```", guide, re.S)[0])
    return folder / "remote.toml"


def tables_of(out: Path) -> Tables:
    review = json.loads((out / "review/review.json").read_text("utf-8"))
    rows = []
    for one in review["requirements"]:
        quantity = QUANTITIES[one["key"]]
        label = quantity.label + (f" over the {one['scene']}" if one["scene"] else "")
        limit = f"{'≥' if one['key'].startswith('min') else '≤'} {quantity.show(one['limit'])}"
        rows.append((label, limit, quantity.show(one["worst_value"]), one["verdict"]))
    yield "designed remote", markdown(["requirement", "asked", "at the worst corner", "verdict"], rows)

    others = {
        "the preset `remote`": chipsim.load_spec("remote"),
        "`home`, made small by hand": chipsim.load_spec("home", _BY_HAND),
    }
    areas = {name: chipsim.budget(spec, len(review["words"]), tech="sky130").area_mm2 for name, spec in others.items()}
    areas["the designed chip"] = review["figures"]["area_mm2"]
    yield (
        "designed area",
        markdown(
            ["for these four words", "area in `sky130`"], [(name, f"{mm2:.2f} mm²") for name, mm2 in areas.items()]
        ),
    )


def tables() -> Tables:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "remote"
        if status_of(["design", str(write_brief(Path(scratch))), "-o", str(out)]):
            raise SystemExit("the designed chip did not pass its review")
        yield from tables_of(out)
