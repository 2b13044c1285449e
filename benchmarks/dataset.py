"""Time and memory of `valvetwin dataset signatures` on two cores, over all of its processes.

Run `python benchmarks/dataset.py [CASES]`. It exits 1 if 10,000 cases miss 2 minutes or 2 GB.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from valvetwin import Plant, load_dataset

CASES, SECONDS, BYTES = 10_000, 120, 2e9


def measure(cases: int, folder: Path) -> tuple[float, float, list[int]]:
    """Wall time, CPU time, and the processes' summed resident memory five times a second."""
    arguments = ["dataset", "signatures", "--cases", str(cases), "--workers", "2", "--out", str(folder)]
    start = time.perf_counter()
    command = psutil.Popen([sys.executable, "-m", "valvetwin", *arguments], stdout=subprocess.DEVNULL)
    cpu, memory = {}, []
    while command.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [command, *command.children(recursive=True)]
            cpu |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            memory.append(sum(each.memory_info().rss for each in family))
        time.sleep(0.2)
    if command.returncode:
        sys.exit(command.returncode)
    return time.perf_counter() - start, sum(cpu.values()), memory


if __name__ == "__main__":
    wanted = int(sys.argv[1]) if len(sys.argv) > 1 else CASES
    Plant.from_dict({"valves": [{"tag": "V"}]})  # so that the kernel's one compilation is not timed
    with tempfile.TemporaryDirectory() as scratch:
        wall, used, resident = measure(wanted, Path(scratch))
        size = sum(path.stat().st_size for path in Path(scratch).rglob("*.parquet"))
        print(f"{len(load_dataset(scratch)):,} signatures in {wall:.0f} s ({used:.0f} s of CPU), {size / 1e6:.0f} MB")
    early = max(resident[: len(resident) // 3])
    print(f"peak memory {max(resident) / 1e6:.0f} MB; {early / 1e6:.0f} MB in the first third")
    sys.exit(wanted == CASES and (wall > SECONDS or max(resident) > BYTES))
