import subprocess
import sys

import pytest

COMMANDS = '''
    import os
    import numpy as np
    from ditto_gym.cli.common import JsonFlag, finish, progress
    from ditto_gym.errors import InputError

    def probe(what: str, as_json: JsonFlag = False):
        """Try the frame."""
        if what == "bad":
            raise InputError("no such\\x1b[2J thing", source="a.yaml", line=3, remedy="Mend it.")
        if what == "missing":
            open("/no/such/file")
        if what == "extra":
            raise ModuleNotFoundError("No module named 'torch'", name="torch")
        if what == "bug":
            raise KeyError("oops")
        print("chatter")
        os.write(1, b"solver banner")
        with progress("Working", 2) as advance:
            advance(2)
        finish({"cost": np.float32(1.5), "gap": float("nan"), "days": np.arange(2)}, as_json, yes=what == "yes")
'''


@pytest.fixture(autouse=True)
def commands(plug_in):
    plug_in(COMMANDS, commands={"probe": "probe", "nest.probe": "probe", "broken": "absent"})


@pytest.mark.parametrize(("answer", "status"), [("yes", 0), ("no", 1)])
def test_json_is_all_that_standard_output_holds(cli, answer, status):
    run = cli("probe", answer, "--json")
    assert (run.status, run.result) == (status, {"cost": 1.5, "gap": None, "days": [0, 1]})
    assert all(text in run.err for text in ("chatter", "solver banner", "Working: 100%"))


def test_a_dotted_name_is_a_subcommand(cli):
    assert "cost  1.5" in cli("nest", "probe", "yes").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["probe", "bad"], "a.yaml, line 3: no such\\x1b[2J thing. Mend it."),
        (["probe", "missing"], "/no/such/file: No such file or directory"),
        (["probe", "extra"], "pip install 'ditto-gym[train]'"),
        (["prob"], "Did you mean 'probe'?"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, words, message):
    run = cli(*words)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


def test_a_fault_is_not_mistaken_for_an_answer(cli):
    run = cli("probe", "bug")
    assert run.status == 3
    assert "Traceback" in run.err


def test_help_survives_a_broken_plug_in(cli):
    run = cli("--help")
    assert run.status == 0
    assert "Try the frame." in run.out
    assert "'broken' does not load" in run.err


def test_help_loads_nothing_heavy():
    code = "import sys; from ditto_gym.cli.main import main; main(['--help']); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stderr == ""
    heavy = {"numba", "matplotlib", "pandas", "pydantic", "scipy", "torch", "ortools", "casadi", "mesa"}
    assert not heavy & set(run.stdout.splitlines()[-1].split())
