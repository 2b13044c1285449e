"""Making a data set, or what is missing of one."""

import json
import platform
from collections.abc import Callable
from contextlib import ExitStack, closing
from importlib.metadata import version
from pathlib import Path

from valvetwin.errors import InputError
from valvetwin.scenarios.campaign import store
from valvetwin.scenarios.campaign.sheet import Campaign
from valvetwin.scenarios.campaign.specimen import check_campaign
from valvetwin.scenarios.campaign.workers import Job, connect, on_cluster, on_cores
from valvetwin.scenarios.cores import usable_cores

PART_SIZE = 64
"""Two of the kernel's blocks. A larger batch would wait longer for its slowest valve."""

_SCRATCH = ".*.part"


def generate(
    campaign: Campaign,
    folder: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    part_size: int = PART_SIZE,
    progress: Callable[[int], None] = lambda cases: None,
) -> int:
    """Gives the number of cases made now. `progress` is told how many are on disk, first before any is made."""
    manifest = _manifest(campaign, folder, part_size)
    check_campaign(campaign)
    with ExitStack() as stack:
        client = stack.enter_context(connect(scheduler)) if scheduler else None
        _prepare(folder, manifest)
        job, parts = Job(campaign, manifest, folder), store.missing_parts(folder, manifest)
        needed = sum(len(manifest.numbers(part)) for part in parts)
        progress(done := manifest.cases - needed)
        finished = on_cluster(job, parts, client) if client else on_cores(job, parts, workers or usable_cores())
        for part in stack.enter_context(closing(finished)):
            progress(done := done + len(manifest.numbers(part)))
    return needed


def _manifest(campaign: Campaign, folder: Path, part_size: int) -> store.Manifest:
    """A new one, or the folder's own if this run would make the same data."""
    versions = {name: version(name) for name in ("valvetwin", "numpy", "numba", "pyarrow")}
    versions["python"] = platform.python_version()
    keys = {key: value for key, value in campaign.document.data.items() if key not in ("name", "cases", "seed")}
    new = store.Manifest(campaign.name, campaign.record.type, campaign.cases, campaign.seed, part_size, versions, keys)
    if not (folder / store.MANIFEST).is_file():
        if folder.is_file() or any(not path.match(_SCRATCH) for path in folder.glob("*")):
            raise InputError(f"{folder}: is neither an empty folder nor a data set; choose another --out")
        return new
    old = store.read_manifest(folder)
    for differs, what in (
        (json.dumps(old.campaign) != json.dumps(keys), f"of another campaign, or another draft of it ({old.name})"),
        (old.seed != new.seed, f"with seed {old.seed}, not {new.seed}"),
        (old.cases != new.cases, f"of {old.cases} cases, not {new.cases}"),
        (old.versions["valvetwin"] != versions["valvetwin"], f"made by valvetwin {old.versions['valvetwin']}"),
    ):
        if differs:
            raise InputError(f"{folder}: holds a data set {what}; choose another --out, or delete this one")
    return old


def _prepare(folder: Path, manifest: store.Manifest) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for which in ("", *store.FOLDERS):
            for scratch in (folder / which).glob(_SCRATCH):  # of a run that was killed
                scratch.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    if not (folder / store.MANIFEST).is_file():
        store.write_manifest(folder, manifest)
