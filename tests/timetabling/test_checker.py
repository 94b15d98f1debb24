import pytest

from ditto_baselines.timetabling.checker import find_conflicts
from toy_lines import SPREAD_AB, problem_of, train


def found(problem, **changes):
    """The conflicts of the draft, with Y at the second platform unless its slot is given."""
    jobs = {job.name: job for job in problem.jobs}
    slots = {name: job.slot(job.preferred_s, (0, name == "Y", 0)) for name, job in jobs.items()}
    slots |= {name: jobs[name].slot(*change) for name, change in changes.items()}
    return {(conflict.kind, conflict.short_s) for conflict in find_conflicts(problem, slots)}


@pytest.mark.parametrize(
    ("kind", "one", "other", "clear_s"),
    [
        ("headway", train("X", 3600), {"name": "Y"}, 3720),
        ("headway", train("X", 3600, run_s=400), {"name": "Y"}, 3920),
        ("platform", train("X", 3600), {"name": "Z"}, 3840),
        ("spread", train("X", 3600, first=SPREAD_AB), {"name": "Y", "first": SPREAD_AB}, 4500),
        ("bidirectional", train("X", 3600), {"name": "Y", "down": False}, 4320),
        ("junction", train("X", 3600, down=False), {"name": "Y"}, 3750),
    ],
)
def test_two_trains_one_second_too_close_are_caught(kind, one, other, clear_s):
    assert found(problem_of(one, train(start_s=clear_s, **other))) == set()
    assert found(problem_of(one, train(start_s=clear_s - 1, **other))) == {(kind, 1)}


@pytest.mark.parametrize(
    ("kind", "times_s"),
    [
        ("travel", (3600, 3899, 3960, 4260)),
        ("no-wait", (3600, 3901, 3961, 4261)),
        ("waiting", (3600, 3900, 3959, 4259)),
        ("window", (3611, 3911, 3971, 4271)),
    ],
)
def test_a_train_that_breaks_its_own_activities_is_caught(kind, times_s):
    assert (kind, 1) in found(problem_of(train("X", 3600, window_s=10, spare_s=50)), X=(times_s, (0, 0, 0)))


def test_a_stretched_journey_and_a_moved_fixed_train_are_caught():
    job = train("X", 3600, spare_s=50, fixed=True)
    slot = job.draft._replace(booked_s=(3600, 3900, 3960, 4311))
    assert [str(conflict) for conflict in find_conflicts(problem_of(job), {"X": slot})] == [
        "stretch conflict of X at A, by 1 s"
    ]
    assert found(problem_of(job), X=(job.preferred_s, (0, 1, 0))) == {("fixed", 0)}
