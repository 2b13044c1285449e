import itertools

import pytest
import yaml

from valvetwin import load_dataset
from valvetwin.scenarios.campaign.generate import generate
from valvetwin.scenarios.campaign.sheet import load_campaign


@pytest.fixture
def campaign(tmp_path):
    def write(**keys):
        whole = {"version": 1, "cases": 6, "record": "signature", "classes": {"healthy": {}}} | keys
        (tmp_path / "campaign.yaml").write_text(yaml.safe_dump(whole, sort_keys=False), encoding="utf-8")
        return load_campaign(tmp_path / "campaign.yaml")

    return write


@pytest.fixture
def made(tmp_path):
    folders = (tmp_path / f"data-{number}" for number in itertools.count())

    def make(campaign, **options):
        generate(campaign, folder := next(folders), **{"workers": 1} | options)
        return load_dataset(folder)

    return make


@pytest.fixture
def contents():
    """All that a data set holds, in a form that compares to the last bit."""

    def of(recording):
        if recording is None:
            return None
        samples = {name: values.tobytes() for name, values in recording.columns.items()}
        return samples, recording.nameplate, recording.log, of(recording.baseline)

    return lambda dataset: [(case, of(case.recording())) for case in dataset]
