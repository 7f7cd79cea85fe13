"""What a run prints, and its record of the machine."""

import os
import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import numpy as np

from benchmarks.race import Record
from benchmarks.solvers import SOLVERS

# The most that vip's time should be, as a multiple of another: (family, ours, family, theirs).
_BOUNDS = {
    ("flow-100000", "vip", "flow-100000", "piqp"): 1.5,
    ("market-100000", "vip", "market-100000", "piqp"): 1.5,
    ("put-100000", "vip", "put-100000", "brennan-schwartz"): 5,
    ("game-1000", "vip", "game-1000", "pdhg"): 3,
    ("game-1000", "vip-plain", "game-1000", "pdhg"): 3,
    ("city-100", "vip", "city-100", "gradient-projection"): 3,
    ("obstacle-1000", "vip", "obstacle-316", "vip"): 30,
}
# Python's own small objects move the peak by a few bytes from one run to the next.
_ALLOCATION_NOISE = 256


def machine() -> Record:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "memory": os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"),
        "system": f"{platform.system()} {platform.machine()}",
    }


def versions() -> dict[str, str]:
    """The peers' versions are in their own records."""
    found = {"Python": platform.python_version()}
    found |= {name: version(name) for name in ("NumPy", "SciPy", "Numba")}
    blas = np.show_config(mode="dicts")["Build Dependencies"]["blas"]
    return found | {blas["name"]: blas.get("version", "")}


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def family_table(family: str, records: dict[str, Record]) -> str:
    heads = ("median", "least", "most", "set-up", "first", "× loop", "iter.", "MB", "error")
    lines = [f"{family:24}" + "".join(f"{head:>10}" for head in heads)]
    loop = records.get("extragradient", {}).get("median")
    for name, record in records.items():
        if record["state"] == "does not apply":
            continue
        text = f"  {record['state']}: {record.get('note')}"
        if record["state"] == "solved":
            samples, memory = record["samples"], record["memory"]
            times = record["median"], min(samples), max(samples), record["setup"], record["first"]
            cells = [*map(duration, times), f"{loop / record['median']:.4g}" if loop else ""]
            cells += [str(record["iterations"]), "" if memory is None else f"{memory / 1e6:.1f}"]
            cells.append(f"{record['residual']:.1e}")
            text = "".join(f"{cell:>10}" for cell in cells)
        lines.append(f"  {SOLVERS[name].label:22}{text}")
    return "\n".join(lines)


def ratio_table(families: dict[str, dict[str, Record]]) -> str:
    """Set vip's time against its bound, wherever the run holds both sides."""
    lines = []
    for (family, ours, other, theirs), bound in _BOUNDS.items():
        top, bottom = families.get(family, {}).get(ours), families.get(other, {}).get(theirs)
        if top is None or bottom is None:
            continue
        if top["state"] == bottom["state"] == "solved":
            ratio = top["median"] / bottom["median"]
            outcome = f"{ratio:.3g}, {'within' if ratio <= bound else 'beyond'} the bound {bound}"
        else:
            outcome = f"no ratio ({top['state']} / {bottom['state']})"
        below = SOLVERS[theirs].label + (f" on {other}" if other != family else "")
        lines.append(f"{family:15}{f'{SOLVERS[ours].label} / {below}':32}{outcome}")
    return "\n".join(lines)


def sweep_line(record: Record) -> str:
    case = "{set:10}{matrix:9}n = {n:<7}unit {unit:<7g}".format(**record)
    if record["state"] != "solved":
        return f"{case}{record['state']}: {record['note']}"
    times = f"auto {duration(record['auto']):9}extragradient {duration(record['extragradient']):9}"
    return f"{case}{times}{record['share']:6.2f}" + "  beyond" * (record["share"] > 1)


def sweep_table(summary: Record) -> str:
    head = (
        f"Of {summary['cases']} easy problems, auto solves {summary['within']} within "
        f"{summary['factor']} times extragradient's time plus {duration(summary['grace'])}. "
        "The worst, each with its share of that:"
    )
    return "\n".join([head, *map(sweep_line, summary["unsolved"] + summary["worst"])])


def paper_table(transcription: dict[str, Record], root_projections: dict[str, float]) -> str:
    lines = []
    for example, rules in transcription.items():
        ratio, rule = min((record["ratio"], rule) for rule, record in rules.items())
        lines.append(
            f"Example {example}: at least {ratio:.3g} times the transcription's speed ({rule}), "
            f"and {root_projections[example]:.3g} projections for one λ₃"
        )
    return "\n".join(lines)


def kernel_table(allocations: dict[str, Record], vectorised: dict[str, bool]) -> str:
    runs = {name: run for name, run in allocations.items() if run["iterations"] > 0}
    allocating = [n for n, run in runs.items() if run["arrays"] or run["bytes"] > _ALLOCATION_NOISE]
    scalar = [name for name, found in vectorised.items() if not found]
    return (
        f"Of {len(runs)} runs, the loop allocates in: {', '.join(allocating) or 'none'}\n"
        f"Of {len(vectorised)} sweeps, not vectorised: {', '.join(scalar) or 'none'}"
    )


def startup_table(programs: dict[str, Record]) -> str:
    return "\n".join(
        f"First answer, {name}: {duration(program['first'])} to compile "
        f"{len(program['compiled'])} kernels, and {duration(program['later'])} in a later process"
        for name, program in programs.items()
    )
