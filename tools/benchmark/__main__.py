import sys

from threadpoolctl import threadpool_info, threadpool_limits

from tools.benchmark import corpus, kernels, processes

GROUPS = {
    "scf": kernels.scf,
    "core": kernels.core,
    "eval": corpus.evaluation,
    "silence": corpus.silence,
    "dies": corpus.dies,
    "start-up": processes.start_up,
    "scale": processes.scale,
    "training": processes.training,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - GROUPS.keys():
        sys.exit(f"unknown group {unknown.pop()}; choose from {', '.join(GROUPS)}")
    kernels_used = {library.get("architecture") for library in threadpool_info() if library["user_api"] == "blas"}
    print(f"BLAS kernels: {', '.join(map(str, kernels_used))}\n\n| work | measured | target | |\n|---|---|---|---|")
    missed = 0
    with threadpool_limits(1):
        for name in names or GROUPS:
            for row in GROUPS[name]():
                missed += not row.met
                value = f"{row.value:.3g}{'' if row.unit.startswith('×') else ' '}{row.unit}"
                print(
                    f"| {row.work} | {value} | {row.target}{'' if row.met else ', missed'} | {row.detail} |", flush=True
                )
    return int(missed > 0)


sys.exit(main(sys.argv[1:]))
