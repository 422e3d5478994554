"""table.py BIN_DIR DRIVE: runs every benchmark, and prints one table. Use an idle machine."""

import json
import re
import resource
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterator

ROUNDS = 3
FLEET = 12
STAGES = ("placement", "ground", "curbs", "compression", "clustering", "motion", "grid",
          "corridors", "hypotheses", "tracking")
LOAD = Path(__file__).resolve().parents[1] / "run_locally.sh"

Figures = dict[str, dict[str, float]]  # By benchmark, then by counter.
Row = tuple[str, str, str]  # What, its value, and its ratio.


def output_of(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed: {done.stderr}")
    return done.stdout


def benchmarks(program: Path, drive: str, only: str) -> Figures:
    runs = json.loads(output_of(program, drive, "--benchmark_format=json",
                                f"--benchmark_filter={only}"))["benchmarks"]
    return {run["name"].split("/")[0]:
            {name: value for name, value in run.items() if isinstance(value, float)}
            for run in runs}


def replay_cpu_ms(program: Path, drive: str) -> float:
    def children_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before_s = children_s()
    summary = output_of(program, "replay", drive, "--threads", 1)
    return 1000 * (children_s() - before_s) / int(re.findall(r"(\d+) answered", summary)[0])


def measure(bin_dir: Path, drive: str) -> Figures:
    """Alternates the baseline with the benchmarks compared to it, and keeps the median round."""
    compared = "^(engine|two_threads)/"
    rounds = [benchmarks(bin_dir / "sightline-baseline", drive, ".")
              | benchmarks(bin_dir / "sightline-bench", drive, compared)
              | {"replay": {"ms": replay_cpu_ms(bin_dir / "sightline", drive)}}
              for _ in range(ROUNDS)]
    medians = {name: {counter: statistics.median(figures[name][counter] for figures in rounds)
                      for counter in counters} for name, counters in rounds[0].items()}
    return medians | benchmarks(bin_dir / "sightline-bench", drive, "-" + compared)


def trial(bin_dir: Path, vehicles: int) -> dict[str, Any]:
    report = output_of(LOAD, bin_dir, "--json", "--vehicles", vehicles, "--seconds", 20,
                       "--warm-up-seconds", 5)
    return dict(json.loads(report)["trials"][0])


def engine_rows(figures: Figures) -> Iterator[Row]:
    baseline_ms, engine = figures["baseline"]["ms"], figures["engine"]

    def against_baseline(what: str, ms: float) -> Row:
        return what, f"{ms:.2f} ms", f"{ms / baseline_ms:.3f} of PCL"

    yield against_baseline("PCL: ground and clusters", baseline_ms)
    yield against_baseline("Engine::Process, one thread", engine["ms"])
    p99_ms = engine["ms_p99"]
    yield "- its p99", f"{p99_ms:.2f} ms", f"{p99_ms / engine['ms']:.2f} medians"
    for stage in STAGES:
        yield against_baseline(f"- {stage}", engine[stage])
    yield against_baseline("- with at most AVX2", figures["avx2"]["ms"])
    yield against_baseline("- with the baseline's vectors", figures["baseline_width"]["ms"])
    two_ms = figures["two_threads"]["ms"]
    yield "- on two threads", f"{two_ms:.2f} ms", f"{engine['ms'] / two_ms:.2f} times as fast"
    yield against_baseline("Organising a cloud", figures["organise"]["ms"])
    for model in ("HDL-64E", "OS1-64", "VLP-16"):
        yield against_baseline(f"Decoding a turn, {model}", figures[f"decode_{model}"]["ms"])
    yield against_baseline("Encoding objects, corridors and tiles", engine["encoding"])
    yield "- their size", f"{engine['bytes'] / 1000:.0f} kB", ""
    yield against_baseline("CPU of the whole replay process", figures["replay"]["ms"])


def growth_rows(figures: Figures) -> Iterator[Row]:
    for what, small, large, size, cost in [
            ("points", "tenth_of_points", "engine", "returns", "ms"),
            ("objects", "few_objects", "many_objects", "objects", "ms"),
            ("drive", "short_drive", "long_drive", "returns_sum", "ms_sum")]:
        yield (f"{figures[large][size] / figures[small][size]:.1f} times the {what}",
               f"{figures[large][cost]:.2f} ms",
               f"{figures[large][cost] / figures[small][cost]:.2f} times the time")
    short, long = (figures[name]["megabytes"] for name in ("short_drive", "long_drive"))
    yield "- the engine's memory after it", f"{long:.1f} MB", f"{long / short:.2f} times as much"


def service_rows(one: dict[str, Any], fleet: dict[str, Any], baseline_ms: float) -> Iterator[Row]:
    for vehicles, figures in ((1, one), (FLEET, fleet)):
        total, server = figures["total"], figures["server"]
        p99_ms = total["latency_ms"]["p99"]
        yield (f"{vehicles} live HDL-64E: p99 to a subscriber", f"{p99_ms:.2f} ms",
               f"{p99_ms / baseline_ms:.3f} of PCL")
        yield "- scans skipped", f"{total['scans_dropped']} of {total['scans_due']}", ""
        yield ("- the server's CPU", f"{server['cpu_cores']:.2f} cores",
               f"{server['cpu_cores'] / one['server']['cpu_cores']:.1f} times one's")
    growth_mib = fleet["server"]["peak_memory_mib"] - one["server"]["peak_memory_mib"]
    each_mb = growth_mib * 2**20 / 1e6 / (FLEET - 1)
    yield "- memory for each further session", f"{each_mb:.1f} MB", ""


def main() -> None:
    bin_dir, drive = Path(sys.argv[1]), sys.argv[2]
    figures = measure(bin_dir, drive)
    live = service_rows(trial(bin_dir, 1), trial(bin_dir, FLEET), figures["baseline"]["ms"])
    print("| for each scan | measured | ratio |\n|---|---|---|")
    for row in (*engine_rows(figures), *growth_rows(figures), *live):
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main()
