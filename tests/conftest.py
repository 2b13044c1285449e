import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_data_directory(tmp_path, monkeypatch):
    """No test may touch the history of the person who runs it."""
    monkeypatch.setenv("VALVETWIN_DATA_DIR", str(tmp_path / "data"))
