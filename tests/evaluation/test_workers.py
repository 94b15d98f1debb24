import os
import signal
import socket
import threading

import pytest

from ditto_gym import InputError
from ditto_gym.evaluation.workers import Lost, spread


def test_a_killed_worker_loses_nothing_and_only_a_killer_is_given_up(tmp_path):
    def work(number):
        if number == 7 or (number == 3 and not (tmp_path / "killed").exists()):
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    results = sorted(spread(work, range(20), workers=2), key=lambda pair: pair[0])
    assert results == [(number, Lost() if number == 7 else number**2) for number in range(20)]


@pytest.mark.parametrize("workers", [1, None])
def test_short_work_stays_in_this_process(workers):
    assert dict(spread(lambda _: os.getpid(), range(3), workers)) == dict.fromkeys(range(3), os.getpid())


def test_work_that_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="use one worker"):
        list(spread(lambda _: lock.locked(), range(3), workers=2))


def test_an_address_with_no_cluster_is_refused(monkeypatch):
    monkeypatch.setattr(pytest.importorskip("ray"), "init", lambda **_: pytest.fail("Ray would wait for minutes"))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot be reached"):
            list(spread(abs, [1], ray=f"127.0.0.1:{deaf.getsockname()[1]}"))
