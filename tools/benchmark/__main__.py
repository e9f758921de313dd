import platform
import sys

from threadpoolctl import threadpool_info, threadpool_limits

from chipsim.batch.workers import usable_cores
from tools.benchmark import coders, corpus, design, kernels, limits, processes, release, rtl, studies
from tools.pages import fill, markdown

TABLES = {
    "kernels": {"scf": kernels.scf, "circuit": kernels.circuit, "core": kernels.core, "limits": limits.kernels},
    "commands": {
        "eval": corpus.evaluation,
        "silence": corpus.silence,
        "dies": corpus.dies,
        "coders": coders.speed,
        "start-up": processes.start_up,
        "scale": processes.scale,
    },
    "verilog": {"hearing": rtl.hearing},
    "release": {"against": release.commands, "training": release.training, "room": release.room},
    "design": {"search": design.against_random_search},
    "studies": {
        "study-limits": studies.limits,
        "study-review": studies.review,
        "study-coders": studies.coders,
        "study-train": studies.train,
        "tenfold": studies.tenfold,
    },
}


def main(arguments: list[str]) -> int:
    """Run the tables or groups that are named, or all. `--write` puts each table that ran whole in the docs."""
    names = {name for name in arguments if name != "--write"} or set(TABLES)
    known = [name for table, groups in TABLES.items() for name in (table, *groups)]
    if unknown := names - set(known):
        sys.exit(f"unknown group {unknown.pop()}; choose from {', '.join(known)}")
    kernels_used = {library.get("architecture") for library in threadpool_info() if library["user_api"] == "blas"}
    machine = f"{platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}"
    setting, missed = f"Run on {machine}; BLAS kernels: {', '.join(map(str, kernels_used))}.", 0
    for table, groups in TABLES.items():
        rows = []
        with threadpool_limits(1):
            for row in (row for name, group in groups.items() if names & {table, name} for row in group()):
                missed += not row.met
                value = f"{row.value:.3g}{'' if row.unit.startswith('×') else ' '}{row.unit}"
                rows.append([row.work, value, row.target if row.met else f"{row.target}, missed", row.detail])
                print(" | ".join(rows[-1]), flush=True)
        # The other tables compare with releases, and the docs describe only today's code.
        if "--write" in arguments and table in names & {"kernels", "commands"}:
            fill(f"benchmark of {table}", f"{markdown(['work', 'measured', 'target', 'detail'], rows)}\n\n{setting}")
    print(setting)
    return int(missed > 0)


sys.exit(main(sys.argv[1:]))
