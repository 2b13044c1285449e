"""One part of a data set: its valves are drawn, stepped together through the kernel, and encoded."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from valvetwin.diagnostics.trace import Trace
from valvetwin.emulator.plant import Plant
from valvetwin.errors import InputError
from valvetwin.scenarios.campaign import store
from valvetwin.scenarios.campaign.loops import record_loops
from valvetwin.scenarios.campaign.recording import Recording
from valvetwin.scenarios.campaign.sheet import Campaign, Loop, Signature
from valvetwin.scenarios.campaign.specimen import Specimen, specimen
from valvetwin.scenarios.campaign.truth import valve_truth
from valvetwin.scenarios.lockstep import record_all


def make_part(campaign: Campaign, numbers: range, valvetwin: str) -> tuple[bytes, bytes]:
    """`valvetwin` is the version that the data set is made with, which a cluster's worker may not have."""
    if (own := version("valvetwin")) != valvetwin:
        raise InputError(f"a worker has valvetwin {own}, and this data set needs {valvetwin} on every one")
    specimens, record = [specimen(campaign, number) for number in numbers], campaign.record
    if isinstance(record, Loop):
        cases = record_loops(specimens, record, campaign.seed)
    else:
        cases = _record_tests(specimens, record, campaign.seed)
    return store.encode_part([recording for recording, _ in cases], [truth for _, truth in cases])


def _record_tests(specimens: Sequence[Specimen], test: Signature, seed: int) -> list[tuple[Recording, dict[str, Any]]]:
    baselines: list[Recording | None] = [None] * len(specimens)
    if test.baseline:  # in a plant of its own, so that no valve's second test waits for a neighbour's first
        sound: list[dict[str, Any]] = [each.sheet | {"faults": {}} for each in specimens]
        baselines = [Recording.of_test(trace) for trace in _traces(sound, test, seed + 2**63)]
    traces = _traces([each.sheet for each in specimens], test, seed)
    return [
        (Recording.of_test(trace, baseline), valve_truth(each))
        for each, trace, baseline in zip(specimens, traces, baselines, strict=True)
    ]


def _traces(sheets: list[dict[str, Any]], test: Signature, seed: int) -> list[Trace]:
    return record_all(Plant.from_dict({"seed": seed, "valves": sheets}), test.type, test.options)
