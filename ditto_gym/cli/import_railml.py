"""`ditto-gym import railml`."""

from pathlib import Path
from typing import Annotated

import typer

from ditto_gym.cli.common import JsonFlag, SeedOption
from ditto_gym.cli.importing import OutScenario, deliver


def import_railml(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A railML 2.x or 3.x file with infrastructure.")],
    out: OutScenario,
    traffic: Annotated[bool, typer.Option("--traffic", help="Generate an hour's timetable without conflicts.")] = False,
    trains: Annotated[int, typer.Option(min=1, max=500, help="How many trains --traffic tries to fit.")] = 12,
    seed: SeedOption = 0,
    as_json: JsonFlag = False,
) -> None:
    """Read a track plan, with its routes if it has any, and report all that had to be added."""
    from ditto_gym.formats.importing import Imported
    from ditto_gym.formats.output import check_output
    from ditto_gym.formats.railml import read_railml

    check_output(out, [file])
    plan = read_railml(file)
    scenario, notes = plan.scenario, plan.notes
    if traffic:
        from ditto_gym.planning.station_traffic import with_traffic

        scenario = with_traffic(scenario, trains, seed)
        notes = [*notes, f"generated a timetable, in which {len(scenario.trains)} of {trains} trains found a path"]
    counts = {
        "points": plan.in_file["switches"],
        **{key: plan.in_file[key] or plan.in_plan[key] for key in ("signals", "routes")},
        "in_file": plan.in_file,
        "in_plan": plan.in_plan,
    }
    deliver(Imported(scenario, counts, assumptions=notes), out, [file], as_json)
