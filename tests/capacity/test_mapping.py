"""From a timetable to the index: on the track plan, on a node-link table, and as UIC 406 stairways."""

import csv

import pytest

from ditto_baselines.capacity.ceiling import add_services
from ditto_baselines.capacity.node_links import read_node_links, traffic_on_table
from ditto_baselines.capacity.places import traffic_on_plan
from ditto_baselines.capacity.uic406 import line_occupancy
from ditto_gym.errors import InputError
from ditto_gym.formats.scenario_file import save_scenario
from ditto_gym.model import Train
from ditto_gym.scenarios import load_scenario
from plain_line import EIGHT_S, plain_line, train

HOUR = [(EIGHT_S, EIGHT_S + 3600)]
TABLE = "From\tTo\tLength (km)\tCUI Link?\nA_1\t12\t1\tTRUE\n12\tA_1\t1\tTRUE\n12\t13\t0.5\tFALSE\n13\tC_1\t8.5\tTRUE\n"
TIMED = Train(name="T", stock="fast", calls=[{"at": "A", "pass": 0}, {"at": "C", "arrive": 1000, "depart": 1100}])


def times(traffic):
    return {place.name: [visit[1:3] for visit in visits] for place, visits in traffic.items() if visits}


def test_times_between_timing_points_are_in_proportion_to_distance():
    # Ten km in 1,000 s. A 1 km station track ends at its km post, or 50 m past the signal there.
    found = times(traffic_on_plan(plain_line(TIMED)))
    assert found["B.1"] == [pytest.approx((455, 455))]
    assert found["A.1 - B.1"] == [pytest.approx((5, 405))]
    assert found["B.1 - C.1"] == [pytest.approx((505, 900))]
    assert found["C.1"] == [(1000, 1100)]


def test_a_train_that_turns_round_visits_its_platform_once_and_the_single_line_both_ways():
    traffic = traffic_on_plan(plain_line(train("T", way="ABA", dwell_s=600), tracks="single"))
    visits = {place.name: found for place, found in traffic.items()}
    (stop,), (out, back) = visits["B.1"], visits["A.1 - B.1"]
    assert stop.reverses
    assert out.way != back.way
    assert out.leave_s < stop.enter_s == stop.leave_s - 600
    assert stop.leave_s < back.enter_s


def test_every_track_and_switch_of_ecml_is_a_node():
    scenario = load_scenario("ecml")
    places = list(traffic_on_plan(scenario))
    assert len({place.name for place in places}) == len(places)
    assert {place.name for place in places if place.kind == "switch"} == set(scenario.plan.points)
    assert sum(place.area == ("PBRO",) and place.kind in ("platform", "track") for place in places) == 9


def test_a_train_is_routed_over_a_node_link_table(tmp_path):
    (tmp_path / "links.tsv").write_text(TABLE)
    scenario = plain_line(TIMED, train("back", way="CBA"), tracks="single")
    traffic, unrouted = traffic_on_table(scenario, read_node_links(tmp_path / "links.tsv"))
    assert unrouted == ["back"]
    assert times(traffic) == {
        "A_1": [(0, 0)],
        "12": [(100, 100)],
        "13": [(150, 150)],
        "C_1": [(1000, 1100)],
        "A_1 - 12": [(0, 100)],
        "13 - C_1": [(150, 1000)],
    }


def test_the_papers_table_leads_from_stoke_to_peterborough(public_data, tmp_path):
    lines = (public_data.parent / "papers" / "ditto-safety-and-tools.txt").read_text().splitlines()
    first = lines.index("From\tTo\tLength (km)\tCUI Link?")
    (tmp_path / "figure13.tsv").write_text("\n".join(lines[first : lines.index("", first)]))
    calls = [{"at": "SOKEJN", "pass": 0, "line": "SL"}, {"at": "PBRO", "arrive": 3746, "platform": "1"}]
    scenario = load_scenario("ecml").replace(trains=[Train(name="T", stock="dmu-90", calls=calls)])
    found = times(traffic_on_table(scenario, read_node_links(tmp_path / "figure13.tsv")).traffic)
    # The printed lengths add up to 37.5 km, of which 24.16 lie before Tallington.
    assert found["TALNGTN_SL"][0][0] == pytest.approx(2416, rel=0.01)
    assert "PBRO_1A" not in found


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("13\t14\t0\tTRUE", "line 6, Length .km.: a link cannot be 0 km"),
        ("12\t13\t2\tTRUE", "line 6: the link from 12 to 13 is given twice"),
        ("13\t14\t2\tperhaps", "line 6, CUI Link.: 'perhaps'"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    (tmp_path / "links.tsv").write_text(TABLE + row)
    with pytest.raises(InputError, match=message):
        read_node_links(tmp_path / "links.tsv")


@pytest.mark.parametrize(("level", "headway_s"), [(2, 82.5), (3, 31)])
def test_uic_406_gives_each_of_a_run_of_like_trains_its_least_headway(level, headway_s):
    # Level 2 as in test_conflicts.py. Level 3: 200 m each of braking, margin and train at 20 m/s, and 1 s to react.
    service = train("T", 60).replace(count=6, every_s=500)
    (row,) = line_occupancy(plain_line(service), "A", "B", level, HOUR)
    assert row.trains == 6
    assert row.occupancy * 3600 / 6 == pytest.approx(headway_s, abs=1.5)


def test_uic_406_counts_opposing_trains_on_a_single_line():
    # Each holds the 4 km between the stations for over 200 s, and no two overlap.
    scenario = plain_line(train("down", 60), train("up", 1800, way="CBA"), tracks="single", loops=1)
    (row,) = line_occupancy(scenario, "A", "B", 3, HOUR)
    assert row.trains == 2
    assert 2 * 210 < row.occupancy * 3600 < 2 * 240


def test_services_are_added_up_to_the_ceiling():
    # Each takes 3 min of the hour, so five fill a quarter of it.
    filled = add_services(plain_line(train("own")), [train(f"new{n}") for n in range(7)], ceiling=0.25)
    assert [each.name for each in filled.scenario.trains] == ["own", "new0", "new1", "new2", "new3"]
    assert (filled.unplaced, filled.over_ceiling) == ([], ["new4", "new5", "new6"])
    assert filled.bottleneck.cui == pytest.approx(0.3)


def test_the_command_writes_tables_and_a_heat_map(cli, tmp_path):
    save_scenario(plain_line(train("T", 60).replace(count=6, every_s=500)), tmp_path / "line.yaml")
    run = cli("capacity", tmp_path / "line.yaml", "--line", "A:C", "--headway-s", 120, "--out", tmp_path, "--json")
    assert {(row["end_s"] - row["start_s"], round(row["cui"], 3)) for row in run.result["links"]} == {
        (3600, 0.2),
        (10_800, 0.067),
    }
    with (tmp_path / "nodes.csv").open() as stream:
        assert [float(row["cui"]) for row in csv.DictReader(stream)] == [row["cui"] for row in run.result["nodes"]]
    assert [row["level"] for row in run.result["lines"]] == [2, 2, 3, 3]
    assert (tmp_path / "heat-map.png").read_bytes().startswith(b"\x89PNG")
    assert "30%" in cli("capacity", tmp_path / "line.yaml").out


@pytest.mark.parametrize(("line", "message"), [("A", "FROM:TO"), ("A:Z", "no location 'Z'"), ("D:A", "no train runs")])
def test_the_command_refuses_a_bad_line_and_writes_nothing(cli, tmp_path, line, message):
    run = cli("capacity", "four-stations", "--line", line, "--out", tmp_path / "out")
    assert run.status == 2
    assert message in run.err
    assert not (tmp_path / "out").exists()
