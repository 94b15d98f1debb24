import json
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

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


def test_a_cluster_that_loses_a_worker_gives_the_same_results(cli, tmp_path, monkeypatch):
    if not (find_spec("ray") and shutil.which("unshare")) or subprocess.run([*ISOLATED, "true"]).returncode:
        pytest.skip("this needs the extra 'cluster', and Linux namespaces")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("fragile.py").write_text(POLICY)
    words = ["benchmark", "single-track", "--dispatchers=fragile:Fragile,random", "--episodes=8", "--seed=0", "--json"]
    here = cli(*words, "--workers=1", "--out=here").result["results"]
    with tempfile.TemporaryDirectory() as short:  # Ray's sockets need a short path.
        command = [*ISOLATED, sys.executable, Path(__file__).with_name("ray_cluster.py"), *words, "--out=there"]
        ran = subprocess.run(command, env=os.environ | {"RAY_TMPDIR": short}, capture_output=True, timeout=300)
    assert ran.returncode == 0, ran.stderr.decode()
    there = json.loads(ran.stdout)["results"]
    assert [row | {"decision_ms": 0} for row in there] == [row | {"decision_ms": 0} for row in here]
    assert len(there[0]["costs"]) == 8
    assert Path("killed").exists()
    assert len(list(Path().glob("node-*"))) == 2
