"""One second in the life of a train: it moves, passes joints and timing points, and stops."""

from ditto_gym.engine.calls import begin_stop, leave, note_arrival
from ditto_gym.engine.compiling import kernel, linked_kernel
from ditto_gym.engine.disturbances import update_faults
from ditto_gym.engine.drivers import FLAT_OUT, wanted_speed
from ditto_gym.engine.locking import release_overlap
from ditto_gym.engine.motion import energy_j, stopping_m
from ditto_gym.engine.railway import DWELLING, GONE, NEVER, OUTSIDE, SLACK_M, Railway
from ditto_gym.engine.routing import request_at_m
from ditto_gym.engine.supervision import permitted_speed
from ditto_gym.engine.trails import drop_tail, lock_of, note_entry, stock_of, survey

_STOP_TOLERANCE_M = 0.01


@kernel
def _passing_s(rail: Railway, number: int, at_m: float, moved_m: float) -> float:
    """When, within the second that has just been run, the head passed a place."""
    return float(rail.day.now_s + 1 - min(max((rail.trains[number].head_m - at_m) / moved_m, 0.0), 1.0))


@kernel
def _pass_marks(rail: Railway, number: int, moved_m: float) -> None:
    train, length_m = rail.trains[number], stock_of(rail, number).length_m
    rail.day.stirred_s = rail.day.now_s
    while train.head + 1 < train.end and train.head_m > lock_of(rail, number, train.head).end_m:
        train.head += 1
        lock = lock_of(rail, number, train.head)
        note_entry(rail, lock, _passing_s(rail, number, lock.start_m, moved_m), False)
    while train.tail < train.head:
        clear_m = lock_of(rail, number, train.tail).end_m + length_m
        if train.head_m <= clear_m - SLACK_M:
            break
        drop_tail(rail, number, _passing_s(rail, number, clear_m, moved_m))
    train.clear = max(train.clear, train.tail)
    while train.head_m > rail.progress[train.call].at_m:
        time_s = _passing_s(rail, number, rail.progress[train.call].at_m, moved_m)
        rail.progress[train.call].departure_s = time_s
        if not rail.calls[train.call].stops:
            note_arrival(rail, number, train.call, time_s)
        if train.call == rail.services[number].end_call - 1:
            leave(rail, number, time_s)
            return
        train.call += 1
    if train.head_m > train.fault_m:
        update_faults(rail, number, rail.day.now_s + 1)
    survey(rail, number)


@kernel
def _is_at_platform(rail: Railway, number: int) -> bool:
    """At Level 3 a train that is halted behind another makes its stop there, if the platform holds both."""
    train = rail.trains[number]
    if train.leader < 0 or train.stop != train.call or train.stop == rail.services[number].end_call - 1:
        return False
    fits = train.head_m - stock_of(rail, number).length_m >= train.stop_m - rail.progress[train.stop].platform_m
    return bool(fits and train.head_m >= train.authority_m)


@kernel
def _stand(rail: Railway, number: int) -> None:
    train = rail.trains[number]
    if train.head_m >= train.locked_m:
        release_overlap(rail.locks, train.row, number)
    if train.phase != DWELLING and (train.head_m >= train.stop_m or _is_at_platform(rail, number)):
        begin_stop(rail, number, rail.day.now_s + 1)


@kernel
def _steady_seconds(rail: Railway, number: int) -> int:
    """For how many more seconds the train is sure to keep its speed, with nothing else happening to it."""
    train, now_s = rail.trains[number], rail.day.now_s + 1
    if train.phase == DWELLING:
        return int(NEVER if train.requesting else train.ready_s - now_s)
    if train.speed_mps == 0:
        return NEVER if train.requesting and train.head_m >= train.locked_m else 0
    if train.speed_mps < train.ceiling_mps or not (rail.day.perfect or rail.services[number].driver == FLAT_OUT):
        return 0
    spare_m = train.room_m - stopping_m(rail.fleet, stock_of(rail, number), train.speed_mps)
    until_m = train.mark_m if train.requesting else min(train.mark_m, request_at_m(rail, number))
    return int(max(min(until_m - train.head_m, spare_m / rail.services[number].best_worth), 0.0) / train.speed_mps)


@linked_kernel
def run_train(rail: Railway, number: int) -> None:
    day, train = rail.day, rail.trains[number]
    if train.phase == OUTSIDE:
        train.wake_s = NEVER if train.requesting else train.ready_s
        return
    speed_mps, left_m = train.speed_mps, train.authority_m - train.head_m
    next_mps = permitted_speed(rail, number, wanted_speed(rail, number)) if left_m > 0 else 0.0
    moved_m = min((speed_mps + next_mps) / 2, left_m)
    if next_mps == 0 and left_m - moved_m < _STOP_TOLERANCE_M:
        moved_m = left_m
    train.steady_j = energy_j(rail.fleet, stock_of(rail, number), speed_mps, next_mps, moved_m, train.rise)
    train.energy_j += train.steady_j
    train.head_m += moved_m
    train.room_m -= rail.services[number].best_worth * moved_m
    train.speed_mps = next_mps
    if speed_mps > 0:
        train.stood_s = day.now_s + 1
    steady = next_mps == speed_mps and moved_m == speed_mps
    if train.head_m > train.mark_m:
        _pass_marks(rail, number, moved_m)
        steady = False
    if next_mps == 0 and train.phase != GONE:
        _stand(rail, number)
    if steady and day.may_sleep:
        train.wake_s = min(day.now_s + 1 + _steady_seconds(rail, number), train.fault_s)


@kernel
def take_sample(rail: Railway, number: int) -> None:
    train, work = rail.trains[number], rail.work
    if train.phase not in (OUTSIDE, GONE) and work.num_samples < len(rail.samples):
        sample, lock = rail.samples[work.num_samples], lock_of(rail, number, train.head)
        work.num_samples += 1
        sample.time_s, sample.train, sample.section = rail.day.now_s, number, rail.pieces[lock.piece].section
        sample.offset_m, sample.distance_m = train.head_m - lock.start_m, train.head_m
        sample.speed_mps, sample.authority_m = train.speed_mps, train.authority_m - train.head_m
        sample.needed_m = (
            stopping_m(rail.fleet, stock_of(rail, number), train.speed_mps) / train.worth + train.speed_mps
        )
