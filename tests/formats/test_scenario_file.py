import json

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from ditto_gym import Scenario, load_scenario, save_scenario
from ditto_gym.formats.scenario_file import SCHEMA_PATH, scenario_data, scenario_schema
from ditto_gym.scenarios import built_in_names
from formats.samples import SCENARIO

TRAPS = ["NO", "null", "01", "1e3", "8:05", "~", "true", "1.50", "a: b", "#", "<<", " a", "*a", "\\", "e\u0301"]
NAMES = st.sampled_from(TRAPS) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=8)


@st.composite
def scenarios(draw):
    a, b, train, stock, title = draw(st.lists(NAMES, min_size=5, max_size=5, unique=True))
    start_s = draw(st.integers(0, 200_000))
    calls = [{"at": a, draw(st.sampled_from(["depart", "pass"])): start_s}, {"at": b, "arrive": start_s + 601}]
    rates = {"acceleration_mps2": draw(st.floats(0.1, 2)), "deceleration_mps2": 1}
    return Scenario(
        name=title,
        description=draw(st.text(st.characters(codec="utf-8"))),
        corridor={
            "stations": [
                {"name": a, "km": draw(st.floats(-5, 5))},
                {"name": b, "km": 12, "loops": draw(st.integers(0, 1))},
            ],
            "tracks": draw(st.sampled_from(["single", "double", "quadruple"])),
        },
        stock={stock: {"length_m": 100, "max_speed_kmh": 100, **rates}},
        trains=[{"name": train, "stock": stock, "calls": calls, "count": draw(st.integers(1, 3)), "every_s": 60}],
        disturbances={"late_entry": {"probability": draw(st.floats(0, 1))}},
    )


@pytest.mark.parametrize("ending", ["yaml", "json"])
@given(scenario=scenarios(), expand=st.booleans())
def test_a_saved_scenario_loads_unchanged(tmp_path_factory, ending, scenario, expand):
    scenario = scenario.replace(corridor=None, network=scenario.plan) if expand else scenario
    path = tmp_path_factory.mktemp("saved") / f"line.{ending}"
    save_scenario(scenario, path)
    assert load_scenario(path) == scenario


@pytest.mark.parametrize("name", built_in_names())
def test_built_in_scenarios_save_for_any_reader_and_meet_the_schema(tmp_path, name):
    scenario = load_scenario(name)
    save_scenario(scenario, tmp_path / "copy.yaml")
    data = yaml.load(
        (tmp_path / "copy.yaml").read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    )
    assert load_scenario(tmp_path / "copy.yaml") == scenario == Scenario(**data)
    jsonschema.Draft202012Validator(scenario_schema()).validate(data)


def test_the_shipped_schema_is_current_and_can_refuse(write):
    schema = json.loads(SCHEMA_PATH.read_text(encoding="utf-8"))
    assert schema == scenario_schema(), "run: python -m ditto_gym.formats.scenario_file"
    assert not jsonschema.Draft202012Validator(schema).is_valid(
        scenario_data(load_scenario(write(SCENARIO))) | {"x": 1}
    )


def test_yamls_traps_are_closed(write):
    text = SCENARIO.replace('"', "").replace("08:05", "8:05").replace("Zürich", "NO")
    text = text.replace("loops: 1", "tracks: [{name: 01}, {name: 1}]").replace("platform: 1", "platform: 01")
    first, second, _ = load_scenario(write(text)).timetable[0].calls
    assert (first.at, first.depart, second.depart, second.platform) == ("NO", 29_100, 29_670, "01")


@pytest.mark.parametrize("spelling", ["8:05", "08:05:00", "0805", "08.05", "8.05", "8h05", "8:05 am", "29100"])
def test_usual_spellings_of_a_time(write, spelling):
    assert load_scenario(write(SCENARIO.replace('"08:05"', spelling))).timetable[0].entry_s == 29_100


STOCK = (
    "stock: {dmu-100: {length_m: 70, max_speed_kmh: 100, acceleration_mps2: %s, deceleration_mps2: %s}}\ncorridor:\n"
)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("speed_kmh", "speed_khm", 4, "Did you mean 'speed_kmh'"),
        ("name: Vallée", "name: a\nname: b", 3, "'name' is given twice"),
        ("format: 1", "format: 2", 1, "format 2 is not known"),
        ("format: 1", "", 1, "no 'format'"),
        ("km: 10.5", "km: 10,5", 7, "decimals with a point"),
        ("km: 10.5", "km: .nan", 7, "not a number"),
        ("120", "NaN", 4, "not a finite number"),
        ("  speed", "\tspeed", 4, "tab"),
        ("Vallée", "!!python/object/apply:print [x]", 2, "is not read"),
        ('"08:05"', "1805", 13, "seconds or a time of day"),
        ('"08:13"', '"08:03"', 14, "run backwards at Besançon"),
        ("at: Málaga", "at: Malaga", 15, "Did you mean 'Málaga'"),
        ("at: Málaga", "at: Zürich", 15, "no route takes train early from Besançon"),
        ("loops: 1", "loops: 1, platform_m: 50", 14, "71 m long, and platform 1 at Besançon is 50 m"),
        ("corridor:\n", STOCK % (0.2, 1) + "  gradient_permille: 25\n", 13, "cannot climb the gradient of 25"),
        ("corridor:\n", STOCK % (1, 0.2) + "  gradient_permille: -25\n", 13, "cannot brake on the gradient of 25"),
    ],
    ids=range(16),
)
def test_a_fault_gets_one_message_with_file_line_and_remedy(cli, write, refusal, old, new, line, words):
    file = write(SCENARIO.replace(old, new), "line.yaml")
    error = refusal(load_scenario, file)
    assert (error.source, error.line, bool(error.remedy)) == (str(file), line, True)
    assert words in str(error)
    done = cli("export", file, "--out", file.with_suffix(".csv"))
    assert (done.status, done.out, done.err) == (2, "", f"error: {error}\n")
