"""Files as people save them give the clean file's result, and damaged ones give an input error."""

import gzip
import re
import unicodedata
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ditto_gym import InputError, load_scenario, save_scenario
from ditto_gym.evaluation.plans import Benchmark
from ditto_gym.formats.cif import read_cif
from ditto_gym.formats.delays import calibrate
from ditto_gym.formats.displib import read_problem
from ditto_gym.formats.gtfs import read_gtfs
from ditto_gym.formats.railml import read_railml
from ditto_gym.formats.sheets import read_onto_stations
from ditto_gym.formats.spellings import parse_number
from ditto_gym.formats.text import read_document, read_model
from ditto_gym.formats.trackula import read_trackula
from ditto_gym.formats.ttobench import track_of
from ditto_gym.model.base import parse_time
from formats import samples


def put(folder, name, data):
    (folder / name).write_bytes(data)
    return folder / name


def read_json(folder, encode):
    save_scenario(load_scenario(put(folder, "clean.yaml", samples.SCENARIO.encode())), folder / "clean.json")
    return load_scenario(put(folder, "line.json", encode((folder / "clean.json").read_text(encoding="utf-8"))))


READERS = {
    "railml": lambda folder, encode: read_railml(put(folder, "plan.xml", encode(samples.RAILML))),
    "ttobench": lambda folder, encode: repr(track_of(read_document(put(folder, "a.json", encode(samples.TTOBENCH))))),
    "displib": lambda folder, encode: read_problem(put(folder, "a.json", encode(samples.DISPLIB))),
    "config": lambda folder, encode: read_model(put(folder, "a.yaml", encode(samples.CONFIG)), Benchmark),
    "yaml": lambda folder, encode: load_scenario(put(folder, "line.yaml", encode(samples.SCENARIO))),
    "json": read_json,
    "cif": lambda folder, encode: read_cif(
        [put(folder, "a.cif", encode(samples.CIF))], load_scenario("ecml"), date(2020, 3, 21)
    ),
    "trackula": lambda folder, encode: read_trackula(put(folder, "net.txt", encode(samples.TRACKULA))),
    "gtfs": lambda folder, encode: read_gtfs(
        samples.write_feed(folder / "feed", samples.FEED, encode), date(2024, 5, 1)
    ),
    "csv": lambda folder, encode: read_onto_stations(
        put(folder, "trains.csv", encode(samples.TIMETABLE)), put(folder, "stations.csv", encode(samples.STATIONS))
    ),
    "delays": lambda folder, encode: calibrate([put(folder, "delays.csv", encode(samples.DELAYS))], None).disturbances,
}
TEXT_FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "empty lines": lambda text: text.replace("\n", "\n\n").encode(),
    "trimmed blanks": lambda text: re.sub(" +\n", "\n", text).rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
TABLE_FORMS = {
    "header case and spaces": lambda text: re.sub(".*", lambda m: m[0].title().replace(",", " , "), text, count=1),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "title": lambda text: "Summer, 2024\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,,\n"),
    "quotes": lambda text: re.sub("[^,\n]+", r'"\g<0>"', text),
    "short times": lambda text: re.sub(r"\b0(8:\d\d)(:00)?", r"\1", text),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return {name: read(tmp_path_factory.mktemp(name), str.encode) for name, read in READERS.items()}


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize("reader", READERS)
def test_any_saving_of_text_reads_the_same(tmp_path, clean, reader, form):
    assert READERS[reader](tmp_path, TEXT_FORMS[form]) == clean[reader]


@pytest.mark.parametrize("form", TABLE_FORMS)
@pytest.mark.parametrize("reader", ["gtfs", "csv", "delays"])
def test_any_saving_of_a_table_reads_the_same(tmp_path, clean, reader, form):
    assert READERS[reader](tmp_path, lambda text: TABLE_FORMS[form](text).encode()) == clean[reader]


@pytest.mark.parametrize(("page", "name"), [("cp1250", "Łódź Główna"), ("cp1251", "Москва Пассажирская")])
def test_other_code_pages_are_told_apart(write, page, name):
    scenario = load_scenario(
        write(f"format: 1\ncorridor:\n  stations: [{{name: {name}, km: 0}}, {{name: B, km: 9}}]".encode(page))
    )
    assert name in scenario.plan.location


def test_a_stray_byte_in_utf8_is_refused_at_its_line(write, refusal):
    error = refusal(load_scenario, write(samples.SCENARIO.encode().replace("é".encode(), b"\xe9")))
    assert (error.line, "another encoding" in error.cause) == (2, True)


@pytest.mark.parametrize("text", ["20:05", "20:05:00", "2005", "20.05", "20h05", "8:05 PM", "8.05pm", " 20:05 "])
def test_spellings_of_a_time(text):
    assert parse_time(text) == 72_300


def test_an_ambiguous_number_is_refused_with_the_cause(refusal):
    assert "decimals or thousands" in str(refusal(parse_number, "1,234"))
    assert [parse_number(text) for text in ("1,23", "1.234,5", "1,234.5", "1 234")] == [1.23, 1234.5, 1234.5, 1234]


SCRAPS = [b"", b"\n", b"\0", b"\xff", b'"', b",", b"-", b"0", b"9", b"99999999999", b"nan", b"1e999", b"[", b"*", b" "]
EDITS = st.lists(
    st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 2, 8, 80]), st.sampled_from(SCRAPS)), min_size=1, max_size=2
)


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.filterwarnings("ignore:.*is not used")
@given(edits=EDITS, target=st.integers(0, 9))
def test_a_mutated_file_gives_a_result_or_an_input_error(tmp_path_factory, reader, edits, target):
    files = {"gtfs": len(samples.FEED), "csv": 2}.get(reader, 1)
    untouched = iter(number != target % files for number in range(files))

    def mutate(text):
        data = text.encode()
        for thousandth, length, scrap in () if next(untouched) else edits:
            start = thousandth * len(data) // 1000
            data = data[:start] + scrap + data[start + length :]
        return data

    with suppress(InputError):
        assert READERS[reader](tmp_path_factory.mktemp("mutant"), mutate)
