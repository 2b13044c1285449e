"""Time and peak memory of `valvetwin analyze` on a million rows, start-up included.

Run `python benchmarks/tables.py` on Linux. Each file is a noisy signature with a friction of 300 N, and each is
analysed once by a fresh process. The exit status is 1 if a case takes 10 s or 1 GB, or gets the friction wrong.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

ROWS = 1_000_000
CHUNK = 50_000
FRICTION, AREA = 300.0, 0.05


def iso(row: int) -> str:
    return f"{np.datetime64('2024-02-13T23:00') + np.timedelta64(10 * row, 'ms')}"


def european(row: int) -> str:
    text = iso(row)
    return f"{text[8:10]}/{text[5:7]}/{text[:4]} {text[11:]}"


def american(row: int) -> str:
    text = iso(row)
    hour = int(text[11:13])
    return f"{int(text[5:7])}/{text[8:10]}/{text[:4]} {hour % 12 or 12}{text[13:]} {'AP'[hour // 12]}M"


CASES: dict[str, tuple[Callable[[int], str], str, str]] = {
    "seconds": (lambda row: f"{row / 100:.2f}", ",", "utf-8"),
    "ISO timestamps": (lambda row: iso(row) + "+01:00", ",", "utf-8"),
    "day first, semicolons, decimal commas": (european, ";", "cp1252"),
    "month first, AM/PM, tabs, UTF-16": (american, "\t", "utf-16"),
}


def write(path: Path, stamp: Callable[[int], str], separator: str, encoding: str) -> None:
    """In chunks, because a child's peak memory starts from its parent's."""
    random = np.random.default_rng(0)
    with path.open("w", encoding=encoding) as file:
        file.write(separator.join(["Time [s]", "Setpoint [%]", "Position [%]", "Port A [bar]"]) + "\n")
        for start in range(0, ROWS, CHUNK):
            rows = np.arange(start, start + CHUNK)
            bar = 1.4 * (1 - np.abs(2 * rows / ROWS - 1))
            spring = bar - np.where(rows < ROWS / 2, 1, -1) * FRICTION / AREA / 1e5
            travel = np.clip((spring - 0.4) / 0.006, 0, 100) + random.normal(0, 0.05, CHUNK)
            text = "".join(
                f"{stamp(row)}|{p / 0.014:.2f}|{x:.3f}|{p:.4f}\n"
                for row, x, p in zip(rows.tolist(), travel.tolist(), bar.tolist(), strict=True)
            ).replace("|", separator)
            file.write(text.replace(".", ",") if separator == ";" else text)


def measure(path: Path) -> tuple[float, float, float, float]:
    """Wall seconds, CPU seconds, peak megabytes and the friction found."""
    command = [sys.executable, "-m", "valvetwin", "analyze", str(path), "--area", f"{AREA} m2", "--json"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        output = child.stdout.read() if child.stdout else b""
        usage = os.wait4(child.pid, 0)[2]
    wall = time.perf_counter() - start
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, json.loads(output)["friction_n"]


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.csv"
        for name, case in CASES.items():
            write(path, *case)
            wall, cpu, megabytes, friction = measure(path)
            print(f"{name:40}{wall:5.1f} s wall{cpu:5.1f} s CPU{megabytes:6.0f} MB   friction {friction:.1f} N")
            missed |= wall >= 10 or megabytes >= 1000 or abs(friction / FRICTION - 1) > 0.05
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
