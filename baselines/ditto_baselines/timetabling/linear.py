"""The best buffers for a fixed order of trains, by linear programming."""

import numpy as np

from ditto_baselines.timetabling.buffers import Recourse
from ditto_baselines.timetabling.graph import Graph
from ditto_baselines.timetabling.programs import OPTIMAL, Program, add_objective, whole_seconds
from ditto_baselines.timetabling.separations import Records
from ditto_baselines.timetabling.shop import Shop, placed_trains


def optimise_buffers(shop: Shop, plan: Records, graph: Graph, recourse: Recourse, seconds: float) -> bool:
    """Give `plan` the best times that its graph allows, unless time runs out."""
    arcs = graph.arcs[: graph.counts["arcs"][0]]
    events = shop.events.copy()
    placed = placed_trains(shop, plan)[events["train"]]
    events["reference"][~placed] = -1
    enters = np.isin(np.arange(len(events)), shop.trains["first"])

    program = Program()
    times = program.variables(len(events) + 1, np.append(events["earliest_s"], 0), np.append(events["latest_s"], 0))
    program.require(arcs["lag_s"], (1, times[arcs["target"]]), (-1, times[arcs["source"]]))
    actual = program.variables(recourse.delays_s.shape, -np.inf, np.inf)
    # An event at the end of a run cannot be early unless the one before it is.
    held = np.flatnonzero(placed & (enters | np.roll(events["elastic"], 1)))
    program.require(recourse.delays_s[held] * enters[held, None], (1, actual[held]), (-1, times[held, None]))
    source, target, lag_s = (arcs[field][arcs["physical"]] for field in ("source", "target", "lag_s"))
    own = events["train"][source] == events["train"][target]
    lags_s = lag_s[:, None] + own[:, None] * recourse.delays_s[target]
    program.require(lags_s, (1, actual[target]), (-1, actual[source]))
    add_objective(program, events, times, actual, recourse.max_weight)

    result = program.solve(seconds)
    if result.status == OPTIMAL:
        plan["time_s"][placed] = whole_seconds(result.x[times[:-1]])[placed]
    return bool(result.status == OPTIMAL)
