"""Several trains. Separation is checked on the finished trajectories, second by second."""

import numpy as np
import pytest

from ditto_baselines.trajectory import cases
from ditto_baselines.trajectory.joint import optimise_together
from ditto_baselines.trajectory.journeys import Event, Journey, Visit
from ditto_baselines.trajectory.run import NoPlanError
from ditto_baselines.trajectory.separation import FixedBlocks, MovingBlock
from ditto_gym import InputError
from ditto_gym.model.fleet import FLEET
from ditto_gym.model.line import Line

LINE = Line([0, 12_000], [140], [0])
STOCK = FLEET["line90-fast"]


def position_m(trajectory, times_s):
    return np.interp(times_s, trajectory.time_s, trajectory.position_m)


def journey(name, depart_s, arrive_s, *between):
    return Journey(name, STOCK, [Visit(0, depart_s=depart_s), *between, Visit(12_000, arrive_s)])


def test_the_two_train_case():
    trains = cases.two_trains()
    assert trains["slow"].traction_j_per_kg == pytest.approx(2885.2, rel=0.002)
    assert trains["fast"].traction_j_per_kg == pytest.approx(2864.3, rel=0.002)


def test_a_follower_enters_a_block_a_headway_after_the_tail_has_left():
    both = [journey("behind", (0, 300), 820), journey("ahead", 0, 700)]
    order = [Event("ahead", "depart", 0), Event("behind", "depart", 0)]
    trains = optimise_together(LINE, both, FixedBlocks(range(0, 12_001, 2000), headway_s=20), order)
    edges_m = np.arange(0, 12_000, 2000)
    (ahead,), (behind,) = trains["ahead"].plans, trains["behind"].plans
    margins_s = trains["behind"].departures_s[0] + behind.time_at(edges_m) - ahead.time_at(edges_m + 2200)
    assert margins_s.min() == pytest.approx(20, abs=0.01)


def test_moving_block_keeps_its_distance_through_a_stop_on_the_line():
    both = [
        journey("stopper", 0, 760, Visit(6000, arrive_s=(300, 330), dwell_s=(120, 200))),
        journey("through", 90, 840, Visit(9000, passes=True, running_s=(0, 600))),
    ]
    trains = optimise_together(LINE, both, MovingBlock(500))
    times_s = np.arange(90, 760)
    gaps_m = position_m(trains["stopper"], times_s) - 200 - position_m(trains["through"], times_s)
    assert gaps_m.min() == pytest.approx(500, abs=1)
    assert 299.99 < trains["stopper"].arrivals_s[0] < 330.01
    assert trains["stopper"].departures_s[1] - trains["stopper"].arrivals_s[0] > 119.99
    assert position_m(trains["through"], 690) > 8999


def overtaking(rule, in_loop):
    both = [journey("stopper", 0, 900, Visit(6000, in_loop=in_loop)), journey("through", 120, 650)]
    return optimise_together(LINE, both, rule, [Event("through", "depart", 6000), Event("stopper", "depart", 6000)])


@pytest.mark.parametrize("rule", [MovingBlock(500), FixedBlocks(range(0, 12_001, 1000))])
def test_overtaking_in_a_loop(rule):
    trains = overtaking(rule, in_loop=True)
    assert position_m(trains["through"], trains["stopper"].arrivals_s[0]) < 5301
    assert position_m(trains["through"], trains["stopper"].departures_s[1]) > 6699


def test_overtaking_needs_a_loop():
    with pytest.raises(InputError, match="overtakes train stopper at 6000 m, where there is no loop"):
        overtaking(MovingBlock(500), in_loop=False)


def test_the_malfunction():
    trains = cases.malfunction(3300, 2400)
    faulty, sound = trains["faulty"], trains["sound"]
    before_s, after_s = np.arange(600, faulty.arrivals_s[0]), np.arange(faulty.departures_s[1], 2400)
    assert (position_m(faulty, before_s) - position_m(sound, before_s)).min() > 1999
    assert (position_m(sound, after_s) - position_m(faulty, after_s)).min() > 1999
    assert sound.arrivals_s == pytest.approx([2400], abs=0.1)
    with pytest.raises(NoPlanError, match=r"faulty cannot reach 80000 m before 31[89]\d"):  # 08:53
        cases.malfunction(2700, 2400)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Journey("a", STOCK, [Visit(0, depart_s=0), Visit(100)]), "unbounded"),
        (lambda: journey("a", (9, 1), 600), "depart_s at 0 m is empty"),
        (lambda: journey("a", 0, 600, Visit(13_000)), "do not go forward"),
        (
            lambda: optimise_together(LINE, [journey("a", 0, 600)], MovingBlock(1), [Event("b", "arrive", 0)]),
            "no train",
        ),
    ],
)
def test_bad_problems(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
