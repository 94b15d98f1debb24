import re
import shlex
import shutil
import zipfile
from pathlib import Path

from formats import samples

PAGE = Path(__file__).parents[2] / "docs" / "imports.md"
SHORTER = {"500000": "2000", "100": "2"}


def test_every_command_on_the_page_runs(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = PAGE.read_text(encoding="utf-8")
    for name, text in re.findall(r"`([\w.]+)`:\n\n```csv\n(.*?)```", page, re.DOTALL):
        write(text, name)
    shutil.make_archive("feed", "zip", samples.write_feed(tmp_path / "feed", samples.FEED))
    with zipfile.ZipFile("extract.zip", "w") as archive:
        archive.writestr("timetable.mca", samples.CIF)
    write(samples.TRACKULA, "network.txt")
    write(samples.DELAYS, "attributions.csv")
    for command in re.findall(r"^ditto-gym (.*)", page, re.MULTILINE):
        done = cli(*(SHORTER.get(word, word) for word in shlex.split(command)))
        assert done.status == 0, (command, done.err)
    assert "runs/line" in (tmp_path / "runs/line-results/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "delayed-qq.png").exists()
