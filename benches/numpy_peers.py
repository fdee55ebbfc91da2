#!/usr/bin/env python3
"""Times numpy's sort and partition, each right after our side of the `arrays` benchmark.

Needs numpy, and is run from the repository's root. The two sides are separate processes and do not
take turns, so these ratios are rougher than the benchmark's own.
"""

import re
import statistics
import subprocess
import time

import numpy as np

UNITS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}


def first_100(array: np.ndarray) -> None:
    array.partition(100)
    array[:100].sort()


WORK = {
    "first 100": first_100,
    "median": lambda array: array.partition(len(array) // 2),
    "whole sort": np.ndarray.sort,
}


def ours(name: str) -> float:
    only = f"^{re.escape(name)}/(lazy-effects|select|sort)".replace("\\ ", " ")
    command = ["cargo", "bench", "--quiet", "--bench", "arrays", "--", only]
    table = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    number, unit = re.search(rf"\| {re.escape(name)} \| ([\d.]+)(\S+) \|", table).groups()
    return float(number) * UNITS[unit]


def theirs(work, length: int) -> float:
    times = []
    for seed in range(max(9, 2_000_000 // length)):
        array = np.random.default_rng(seed).integers(-(2**63), 2**63 - 1, length)
        started = time.perf_counter()
        work(array)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


print(f"Our speed against numpy {np.__version__}\n\n| Elements | {' | '.join(WORK)} |\n|---|--:|--:|--:|")
for exponent in range(3, 8):
    times = [(ours(f"10^{exponent}: {name}"), theirs(work, 10**exponent)) for name, work in WORK.items()]
    print(f"| 10^{exponent} | " + " | ".join(f"{numpy / lazy:.2f}×" for lazy, numpy in times) + " |", flush=True)
