import os
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Workers and the commands that they start already fill the cores, where BLAS's own threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # as in a background job; what we start would inherit it
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if config.getoption("dist", "no") == "load" and not hasattr(config, "workerinput"):
        config.option.dist = "worksteal"  # the slow tests lie together, and would leave one worker idle at the end
        _compile_the_kernel()


def _compile_the_kernel():
    """Once, where each worker would otherwise do it for itself."""
    from valvetwin import Plant

    Plant.from_dict({"version": 1, "valves": [{"tag": "FV-101"}]}).advance(0.01)


@pytest.fixture(autouse=True)
def _own_data_directory(tmp_path, monkeypatch):
    """No test may touch the history of the person who runs it."""
    monkeypatch.setenv("VALVETWIN_DATA_DIR", str(tmp_path / "data"))
