from pathlib import Path

import pytest

import ditto_gym
from ditto_baselines.timetabling import planner
from ditto_baselines.timetabling.checker import find_conflicts
from ditto_baselines.timetabling.derive import derive_problem
from ditto_baselines.timetabling.planner import plan_timetable
from ditto_baselines.timetabling.settings import PlanningRules, Settings
from ditto_gym.formats.documents import read_model
from ditto_gym.formats.scenario_file import save_scenario
from ditto_gym.model import Scenario
from ditto_gym.planning.conflicts import timetable_conflicts
from ditto_gym.planning.generator import SHAPES, generate


def line(*trains, tracks="double"):
    """Each train is a name, a start in seconds, and the stations at which it stops."""
    return Scenario(
        corridor={
            "tracks": tracks,
            "speed_kmh": 72,
            "stations": [{"name": n, "km": 6 * k} for k, n in enumerate("ABC")],
        },
        stock={"unit": {"length_m": 100, "max_speed_kmh": 72, "acceleration_mps2": 1, "deceleration_mps2": 1}},
        trains=[
            {
                "name": name,
                "stock": "unit",
                "calls": [{"at": stops[0], "depart": start_s}, *({"at": at, "dwell_s": 60} for at in stops[1:])],
            }
            for name, start_s, stops in trains
        ],
    )


def kinds(scenario, **rules):
    problem = derive_problem(scenario, PlanningRules(**rules))
    return {conflict.kind for conflict in find_conflicts(problem, problem.draft)}


def test_running_times_are_those_of_the_motion_model():
    # 6 km at 20 m/s, and 10 s lost in each of starting and stopping. At C no signal holds it 50 m short.
    job = derive_problem(line(("X", 3600, "ABC"))).jobs[0]
    assert [operation.options[0].least_s for operation in job.operations[1:4]] == pytest.approx([320, 60, 322.5], abs=1)


@pytest.mark.parametrize(("stops", "tracks"), [("ABC", "double"), ("AC", "double"), ("CBA", "single")])
def test_the_derived_margin_is_the_least_at_which_blocking_times_do_not_overlap(stops, tracks):
    def pair(gap_s):
        return line(("X", 3600, "ABC"), ("Y", 3600 + gap_s, stops), tracks=tracks)

    problem = derive_problem(pair(0)).unbounded()
    x, y = sorted(problem.jobs, key=lambda job: job.name)

    def clash(gap_s):
        moved = y.slot([time_s + gap_s for time_s in y.preferred_s], y.draft.choices)
        return find_conflicts(problem, {"X": x.draft, "Y": moved})

    gap_s = next(gap_s for gap_s in range(2000) if not clash(gap_s))
    assert not timetable_conflicts(pair(gap_s))
    assert timetable_conflicts(pair(gap_s - 2))


def test_planning_rules_override_derived_margins():
    def pair(gap_s):
        return line(("X", 3600, "ABC"), ("Y", 3600 + gap_s, "ABC"))

    assert kinds(pair(600)) == set()
    assert kinds(pair(600), headway_s=600) == kinds(pair(600), reoccupation_s=540) == set()
    assert kinds(pair(600), headway_s=601) == {"headway"}
    assert kinds(pair(600), reoccupation_s=541) == {"platform"}
    assert kinds(pair(600), spread_s=601) == {"spread"}


@pytest.mark.parametrize("method", ["lns", "m1"])
def test_a_ruled_running_time_is_booked(method):
    settings = Settings(method=method, iterations=10, rules={"running_s": {"A": {"B": 400}, "B": {"C": 500}}})
    a, b, c = plan_timetable(line(("X", 3600, "ABC")), settings).scenario.trains[0].calls
    assert b.arrive - a.depart >= 400
    assert c.arrive - b.depart >= 500


@pytest.fixture(scope="module")
def six_stations():
    return derive_problem(ditto_gym.load_scenario("six-stations"))


@pytest.mark.parametrize("method", ["lns", "milp", "m0", "m1", "m1star"])
def test_each_method_plans_six_stations_so_that_it_runs_without_knock_on_delay(six_stations, monkeypatch, method):
    monkeypatch.setattr(planner, "derive_problem", lambda scenario, rules: six_stations)
    settings = Settings(method=method, seconds=0.2, days=1)
    planned = plan_timetable(ditto_gym.load_scenario("six-stations"), settings)
    assert (len(planned.scenario.timetable), planned.unscheduled, planned.conflicts) == (32, [], [])
    results = ditto_gym.evaluate(planned.scenario, "timetable", episodes=1, disturbances="none").summary()["results"]
    assert results[0]["knock_on_costs"] == results[0]["costs"] == [0]


def test_the_draft_of_six_stations_has_conflicts_to_plan_away(six_stations):
    found = {conflict.kind for conflict in find_conflicts(six_stations, six_stations.draft)}
    assert found >= {"headway", "platform", "junction"}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("method", "level"), [("lns", 2), ("m1star", 3)])
def test_plans_for_random_railways_have_no_conflict(shape, method, level):
    settings = Settings(method=method, iterations=30, rules={"level": level, "window_s": 7200})
    planned = plan_timetable(generate(1, shape, stations=3, trains=5), settings)
    assert (planned.conflicts, planned.unscheduled) == ([], [])


def test_a_train_without_a_place_is_named_and_a_fixed_one_stays(cli, tmp_path):
    draft = line(("X", 3600, "ABC"), ("Y", 3610, "ABC"))
    save_scenario(draft, tmp_path / "draft.yaml")
    (tmp_path / "rules.yaml").write_text("format: 1\niterations: 5\nrules: {window_s: 10, fixed: [X]}\n")
    run = cli(
        "timetable",
        tmp_path / "draft.yaml",
        "--config",
        tmp_path / "rules.yaml",
        "--out",
        tmp_path / "out.yaml",
        "--json",
    )
    assert (run.status, run.result["unscheduled"]) == (1, ["Y"])
    assert "Left out: Y" in (tmp_path / "out.yaml").read_text()
    assert ditto_gym.load_scenario(tmp_path / "out.yaml").trains == draft.trains[:1]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("rules: {fixed: [Z]}", "there is no train 'Z'"),
        ("rules: {fixed: [X, Y]}", "the fixed trains have a"),
        ("rules: {headway: 3}", "headway_s"),
        ("method: m2", "m1star"),
    ],
)
def test_bad_settings_are_refused(cli, tmp_path, config, message):
    save_scenario(line(("X", 3600, "ABC"), ("Y", 3610, "ABC")), tmp_path / "draft.yaml")
    (tmp_path / "rules.yaml").write_text(config)
    run = cli("timetable", tmp_path / "draft.yaml", "--config", tmp_path / "rules.yaml", "--out", tmp_path / "out.yaml")
    assert run.status == 2
    assert message in run.err


def test_the_frontier_ends_where_the_headway_says(cli, tmp_path):
    # Added trains start between the two, which may move 100 s outwards: 2000 s hold five trains at 500 s.
    save_scenario(line(("X", 3600, "AC"), ("Y", 5400, "AC")), tmp_path / "draft.yaml")
    (tmp_path / "rules.yaml").write_text("rules: {headway_s: 500, window_s: 100}")
    run = cli(
        "frontier",
        tmp_path / "draft.yaml",
        "--config",
        tmp_path / "rules.yaml",
        "--iterations",
        5,
        "--out",
        tmp_path,
        "--json",
    )
    assert run.result["trains"] == [2, 3, 4, 5]
    assert (tmp_path / "frontier.png").exists()


def test_the_published_config_keeps_journey_times():
    assert read_model(Path(__file__).parents[2] / "configs" / "robust-ecml.yaml", Settings).rules.stretch == 0
