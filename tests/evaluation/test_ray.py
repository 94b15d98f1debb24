import json
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from ditto_agents.weights import load_weights

# Ray listens on every interface. In these namespaces there is only loopback, and no process outlives the test.
ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
POLICY = """
import os, pathlib, signal, sys, time

class Fragile:
    def start(self, env):
        if "ray" in sys.modules and (ray := sys.modules["ray"]).is_initialized():
            pathlib.Path(f"node-{ray.get_runtime_context().get_node_id()}").touch()
            deadline = time.monotonic() + 60
            while len(list(pathlib.Path().glob("node-*"))) < 2 and time.monotonic() < deadline:
                time.sleep(0.1)
            if env.np_random_seed == 3 and not pathlib.Path("killed").exists():
                pathlib.Path("killed").touch()
                os.kill(os.getpid(), signal.SIGKILL)

    def act(self, observation, mask):
        return mask.nonzero()[0][-1]
"""


@pytest.fixture
def on_cluster(tmp_path, monkeypatch):
    """Run a command on a new cluster of two nodes, and give its JSON."""
    if not (find_spec("ray") and shutil.which("unshare")) or subprocess.run([*ISOLATED, "true"]).returncode:
        pytest.skip("this needs the extra 'cluster', and Linux namespaces")
    monkeypatch.chdir(tmp_path)

    def run(*words):
        with tempfile.TemporaryDirectory() as short:  # Ray's sockets need a short path.
            command = [*ISOLATED, sys.executable, Path(__file__).with_name("ray_cluster.py"), *words]
            ran = subprocess.run(command, env=os.environ | {"RAY_TMPDIR": short}, capture_output=True, timeout=300)
        assert ran.returncode == 0, ran.stderr.decode()
        return json.loads(ran.stdout)

    return run


def test_a_cluster_that_loses_a_worker_gives_the_same_results(cli, on_cluster, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    Path("fragile.py").write_text(POLICY)
    words = ["benchmark", "single-track", "--dispatchers=fragile:Fragile,random", "--episodes=8", "--seed=0", "--json"]
    here = cli(*words, "--workers=1", "--out=here").result["results"]
    there = on_cluster(*words, "--out=there")["results"]
    assert [row | {"decision_ms": 0} for row in there] == [row | {"decision_ms": 0} for row in here]
    assert len(there[0]["costs"]) == 8
    assert Path("killed").exists()
    assert len(list(Path().glob("node-*"))) == 2


def test_training_on_a_cluster_gives_the_same_weights(cli, on_cluster):
    Path("small.yaml").write_text("{scenarios: [swansea], steps: 64, num_envs: 2, rollout_steps: 32, width: 8}")
    words = ["train", "--config=small.yaml", "--json"]
    assert on_cluster(*words, "--seeds=2", "--out=there")["steps"] == 128
    cli(*words, "--seed=1", "--out=here")
    here, there = load_weights("here"), load_weights("there/seed-1")
    assert all(np.array_equal(here[name], there[name]) for name in here)
