"""The check that lets a user's control table into a simulation."""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from ditto_gym.errors import InputError
from ditto_gym.interlocking.routes import control_table, overrun_moves
from ditto_gym.model import Scenario

_REMEDY = "`ditto-gym verify` shows more. To run it anyway, pass allow_unsafe=True or --allow-unsafe."
_refusals: dict[str, str | None] = {}


def require_safe(scenario: Scenario, level: int) -> None:
    """Refuse written rows that are not proved safe. A proof is remembered, on disk too, by what it depends on."""
    if not scenario.routes:
        return
    key = _digest(scenario, level)
    if key not in _refusals:
        receipt = user_cache_path("ditto-gym") / "proved" / key
        with suppress(OSError):
            if receipt.exists():
                return
        _refusals[key] = _refusal(scenario, level)
        if _refusals[key] is None:
            with suppress(OSError):
                receipt.parent.mkdir(parents=True, exist_ok=True)
                receipt.touch()
    if cause := _refusals[key]:
        raise InputError(cause, key="routes", remedy=_REMEDY)


def _refusal(scenario: Scenario, level: int) -> str | None:
    from ditto_gym.interlocking.proof.covering import prove

    written = control_table(scenario.plan, scenario.routes)[: len(scenario.routes)]
    sections = {move.section for route in written for move in (*route.path, *overrun_moves(scenario.plan, route.path))}
    verdict = prove(scenario, [level], sections=sections)
    if found := verdict.counterexample:
        faults = "".join(f"; row {route}: {fault}" for route, fault in found.faults.items())
        return f"the control table of {scenario.name} allows {found.headline}{faults}"
    return None if verdict.safe else f"the control table of {scenario.name} could not be proved safe in time"


def _digest(scenario: Scenario, level: int) -> str:
    """Trains matter only for where they can stand, so their times are left out."""
    standings = {(scenario.fleet[t.stock].length_m, *((c.at, c.stops) for c in t.calls)) for t in scenario.trains}
    parts = [
        _code_digest(),
        level,
        sorted(standings),
        *(m.model_dump_json() for m in (scenario.plan, *scenario.routes)),
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@cache
def _code_digest() -> str:
    """A change to the rules or the prover voids all receipts."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
