import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.support import cli, cli_here, wait_for
from valvetwin import load_dataset
from valvetwin.scenarios.campaign.generate import generate

KEYS = {
    "valve": {"setpoint": {"uniform": [20, 80]}},
    "classes": {"healthy": {}, "packing-friction": {"size": {"log": [1.5, 3]}}},
}


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_data(campaign, made, contents):
    from distributed import Client, LocalCluster

    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    job, killed = campaign(cases=24, **KEYS), []
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0, **quiet) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        pids = client.run(os.getpid)
        assert len(set(pids.values()) - {os.getpid()}) == 2

        def kill_a_busy_worker(done):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if done >= 6 and busy and not killed:
                killed.append(done)
                psutil.Process(pids[busy[0]]).kill()

        clustered = made(job, scheduler=cluster.scheduler_address, part_size=2, progress=kill_a_busy_worker)
    assert killed[0] < 24
    assert contents(clustered) == contents(made(job))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="sends a terminal's Ctrl-C to a process group")
@pytest.mark.parametrize("ending", ["ctrl-c", "kill"])
def test_an_ended_run_leaves_no_worker_and_resumes_to_the_same_data(campaign, made, contents, tmp_path, ending):
    job, out = campaign(cases=60, **KEYS), tmp_path / "out"

    def stop_at_once(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):  # which leaves the manifest, and with it small parts
        generate(job, out, part_size=2, progress=stop_at_once)
    arguments = ["dataset", str(tmp_path / "campaign.yaml"), "--out", str(out), "--workers", "2", "--json"]
    with psutil.Popen([sys.executable, "-m", "valvetwin", *arguments], stderr=subprocess.PIPE, process_group=0) as run:
        wait_for(lambda: list(out.glob("truth/*.parquet")), 200)
        workers = run.children()
        os.killpg(run.pid, signal.SIGINT) if ending == "ctrl-c" else run.kill()
        errors = run.communicate(timeout=200)[1].decode()
    assert len(workers) >= 2
    wait_for(lambda: all(map(is_gone, workers)))
    assert ending == "kill" or (run.returncode == 130 and "again to resume" in errors and "Traceback" not in errors)
    assert 0 < json.loads(cli(*arguments).stdout)["made"] < 60
    assert contents(load_dataset(out)) == contents(made(job))


def test_a_ready_campaign_runs_by_name_with_its_seed_and_cases_overridden(tmp_path):
    assert cli_here("dataset", "starter", "--out", tmp_path / "data", "--cases", 2, "--seed", 0).returncode == 0
    manifest = load_dataset(tmp_path / "data").manifest
    assert (manifest.cases, manifest.seed) == (2, 0)
    wrong = cli_here("dataset", "startr", "--out", "other", cwd=tmp_path)
    assert wrong.returncode == 2
    assert "did you mean 'starter'" in wrong.stderr
