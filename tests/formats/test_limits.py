import gzip
import zipfile

import pytest

from ditto_gym import load_scenario
from ditto_gym.formats import limits
from ditto_gym.formats.output import write_csv
from ditto_gym.formats.text import members, read_json, read_lines, read_text, read_xml
from formats.samples import FEED, SCENARIO, write_feed

ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (load_scenario, ALIASES, "aliases expand"),
        (load_scenario, "a: " + "[" * 100 + "]" * 100, "64 levels"),
        (load_scenario, "format: 1\ntrains: [" + "{count: 10000}," * 21 + "]", "200,000 trains"),
        (load_scenario, SCENARIO.replace("km: 21", "km: 9000").replace("speed_kmh", "block_m"), "blocks"),
        (read_json, "[" * 100_000, "64 levels"),
        (read_xml, "<a>" * 100, "64 levels"),
        (read_xml, '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><a>&c;</a>', "entities"),
        (lambda file: list(read_lines(file)), "x" * 2**21, "line is longer"),
    ],
    ids=range(8),
)
def test_input_beyond_a_limit_is_refused(write, refusal, read, text, words):
    assert words in str(refusal(read, write(text)))


def test_archives_that_expand_are_refused(write, tmp_path, refusal):
    blanks = b" " * 2**25
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.txt", blanks)
    for file in (write(gzip.compress(blanks)), *members(tmp_path / "big.zip")):
        assert "expands more" in str(refusal(read_text, file))


def test_a_file_that_is_too_large_is_refused_unread(tmp_path, refusal):
    with (tmp_path / "big.yaml").open("wb") as stream:
        stream.truncate(limits.MAX_DOCUMENT_BYTES + 1)
    assert "larger than the limit" in str(refusal(load_scenario, tmp_path / "big.yaml"))


def test_frequencies_are_counted_before_they_are_expanded(cli, tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nexpress,00:00:00,99:00:00,1\n"
    folder = write_feed(tmp_path / "feed", FEED | {"frequencies": frequencies})
    assert "200,000 trains" in cli("import", "gtfs", folder, "--date", "2024-05-01", "--out", tmp_path / "a.yaml").err


def test_an_archive_that_is_cut_short_says_so(write, refusal):
    assert "cut short" in str(refusal(read_text, write(gzip.compress(SCENARIO.encode())[:-20])))


def test_a_write_that_fails_leaves_the_old_file_alone(write, tmp_path):
    file = write("old", "out.csv")
    with pytest.raises(ZeroDivisionError):
        write_csv(file, ["a"], ([1 / n] for n in (1, 0)))
    assert (file.read_text(), list(tmp_path.iterdir())) == ("old", [file])
