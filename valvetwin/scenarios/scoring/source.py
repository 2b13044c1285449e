"""Labelled cases, with the labels kept apart from the recordings."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from valvetwin.scenarios.campaign.recording import Recording
from valvetwin.scenarios.scoring.marking import Key


@dataclass(frozen=True)
class Source:
    name: str
    keys: Sequence[Key]
    recordings: Callable[[], Iterator[Recording]]
    """In the order of the keys, read as they are needed."""
    fingerprint: str
    only_stiction: bool = False
    """The labels say nothing about any other fault."""
    files: Sequence[Path] = ()


def fingerprint(parts: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode())
    return digest.hexdigest()[:16]


def from_dataset(folder: Path) -> Source:
    from valvetwin.emulator.faults import FAULTS
    from valvetwin.scenarios.campaign.dataset import load_dataset
    from valvetwin.scenarios.campaign.store import MANIFEST

    dataset, keys = load_dataset(folder), []
    for case in dataset:
        truth = {name: value for name, value in case.truth.items() if isinstance(value, float)}
        fault = FAULTS.get(case.label)
        sound = fault.size.healthy if fault and fault.size else 0.0
        unit = (case.truth.get("size_unit") or "").replace("percent", "%")
        keys.append(Key(case.id, case.label, bool(fault), truth, None, unit, sound))
    manifest = dataset.manifest
    # Not the samples: made again on another processor, the same data may differ in its last bits.
    identity = fingerprint([manifest.campaign, manifest.seed, *((key.id, key.label) for key in keys)])
    return Source(
        manifest.name, keys, lambda: (case.recording() for case in dataset), identity, files=[folder / MANIFEST]
    )
