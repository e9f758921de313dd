"""The presets in a living room, and what each step from `enhanced` to `home` buys."""

import chipsim
from chipsim.formats.settings.day_file import Day, Scene
from chipsim.reports.model import duration
from chipsim.reports.room import room_plots
from chipsim.spec.overrides import differences
from chipsim.studies.room.results import Room
from tools.corpora import CORPORA
from tools.pages import markdown
from tools.tables.common import Tables, picture, points, splits, trained

PRESETS = ("thesis", "enhanced", "home")
TEST, ROOM = splits("commands")[1], CORPORA / "room" / "test"
LEVELS_DBFS = (-55, -50, -45, -40, -35, -30)
# Each step takes the keys of `home` that start so, and keeps the steps before it.
STEPS = (
    ("`enhanced`", ()),
    ("a longer store, and banks in the VQ memory", ("store", "vq_memory", "clock")),
    ("a limit on a word's length, and a shorter pause", ("endpoint.max_", "endpoint.range_db")),
    ("the talk level", ("endpoint",)),
    ("garbage classes and more echoes, trained on synthetic sound", ("",)),
)


def _living_room(rom: chipsim.Rom) -> dict[str, str]:
    talk = Scene(hours=4, background=(ROOM / "talk",), level_dbfs=-45, snr_db=20)
    day = chipsim.room(rom, TEST, day=Day(scene=(talk, Scene(hours=20))))
    quiet = chipsim.room(rom, TEST, other_words=ROOM / "words")
    sounds = chipsim.room(rom, TEST, background=[ROOM / "sounds", ROOM / "music"], level_dbfs=-45, snr_db=20)
    return {
        "right in quiet, %": points(quiet.accuracy),
        "other words accepted, %": points(quiet.other_words_accepted),
        "right with echoes, %": points(chipsim.room(rom, TEST, echoes=ROOM / "echoes").accuracy),
        "right over talk 20 dB below, %": points(day.scenes[0].accuracy),
        "false accepts an hour in talk": f"{day.scenes[0].false_accepts_per_hour:,.1f}",
        "false accepts an hour in household sounds and music": f"{sounds.false_accepts_per_hour:,.0f}",
        "useful life with 4 h of talk a day": duration(day.useful_life_years or 0),
    }


def _level(level_dbfs: int, result: Room) -> tuple[object, ...]:
    low, high = result.false_accepts_interval
    false_accepts = f"{result.false_accepts_per_hour:.1f} ({low:.1f} to {high:.1f})"
    return (
        level_dbfs,
        points(result.accuracy),
        false_accepts,
        f"{result.recordings_per_hour:.0f}",
        points(result.recording_share),
    )


def tables() -> Tables:
    figures = {name: _living_room(chipsim.load_rom(name)) for name in PRESETS}
    rows = [(label, *(figures[name][label] for name in PRESETS)) for label in figures["home"]]
    yield "living room", markdown(["in a living room", *(f"`{name}`" for name in PRESETS)], rows)

    results = {db: chipsim.room("home", TEST, background=ROOM / "talk", level_dbfs=db, snr_db=20) for db in LEVELS_DBFS}
    header = [
        "talk, dBFS",
        "right, %",
        "false accepts an hour (95 % interval)",
        "recordings an hour",
        "time recording, %",
    ]
    yield "talk levels", markdown(header, [_level(*entry) for entry in results.items()])
    yield "wakes", picture("wakes", room_plots(results[-45])[1])

    target, steps, taken = differences(*map(chipsim.load_spec, ("enhanced", "home"))), [], tuple[str, ...]()
    for label, starts in STEPS:
        taken += starts
        keys = {key: new for key, (_, new) in target.items() if key.startswith(taken)}
        spec = chipsim.load_spec("enhanced", keys)
        rom = trained("commands", spec) if spec.decision.garbage_classes else chipsim.load_rom("enhanced", keys)
        steps.append((label, *(_living_room(rom) if keys else figures["enhanced"]).values()))
    steps.append(("trained on real backgrounds: `home`", *figures["home"].values()))
    yield "home steps", markdown(["step", *figures["home"]], steps)
