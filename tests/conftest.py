import json
import os
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings

from ditto_gym.cli.main import main

# Tests run side by side, and a thread that spins while it waits would starve the others.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public files that lies beside the checkout."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data is not beside this checkout")
    return folder


@pytest.fixture
def cli(capfd):
    """Run a command in this process. Gives its `status`, `out` and `err`, and with --json its `result`."""

    def run(*words):
        capfd.readouterr()
        status = main([str(word) for word in words])
        out, err = capfd.readouterr()
        result = json.loads(out) if "--json" in words and out else None
        return SimpleNamespace(status=status, out=out, err=err, result=result)

    return run


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """Install a one-module package with entry points, as a user would. Gives the module's name."""

    def install(source, **groups):
        name = f"plug_in_{uuid4().hex}"
        info = tmp_path / name / f"{name}-1.dist-info"
        info.mkdir(parents=True)
        (info.parent / f"{name}.py").write_text(dedent(source))
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(
            "".join(
                f"[ditto_gym.{group}]\n" + "".join(f"{key} = {name}:{value}\n" for key, value in points.items())
                for group, points in groups.items()
            )
        )
        monkeypatch.syspath_prepend(info.parent)
        return name

    return install
