"""One train, against independent solvers' figures, a published trajectory and hand calculations."""

import numpy as np
import pytest

from ditto_baselines.trajectory.cases import a_to_b, line90
from ditto_baselines.trajectory.least_time import least_time
from ditto_baselines.trajectory.run import CannotBrakeError, NoPlanError, Run
from ditto_baselines.trajectory.single import optimise
from ditto_gym import InputError
from ditto_gym.model import Stock
from ditto_gym.model.fleet import FLEET
from ditto_gym.model.line import Line
from ditto_gym.scenarios.lines import load_line

PLAIN = Stock(length_m=200, max_speed_kmh=108, mass_t=360, acceleration_mps2=1, deceleration_mps2=0.5)
LEVEL = Line([0, 6000], [108], [0])


@pytest.mark.parametrize(
    ("stock", "time_s", "energy"), [("fast", 840, 4747.1), ("slow", 1080, 2883.8), ("fast", 1080, 2863.7)]
)
def test_energies_on_line90(stock, time_s, energy):
    for method in ("grid", "method1"):
        plan = optimise(a_to_b(f"line90-{stock}"), time_s, method)
        assert plan.traction_j_per_kg == pytest.approx(energy, rel=0.001)
        assert plan.running_time_s == pytest.approx(time_s, abs=0.3)


@pytest.mark.parametrize(("pieces", "energy"), [(1, 5521), (2, 5034), (3, 4884), (4, 4820)])
def test_method_2(pieces, energy):
    plan = optimise(a_to_b("line90-fast"), 840, "method2", pieces=pieces)
    assert plan.traction_j_per_kg == pytest.approx(energy, rel=0.001)


@pytest.mark.parametrize(("stock", "times_s"), [("fast", (742.5, 731.2, 734.1)), ("slow", (758.8, 749.6, 751.6))])
@pytest.mark.parametrize("line", [line90, lambda: load_line("line90"), lambda: load_line("line90-loops")])
def test_least_times_on_line90(line, stock, times_s):
    runs = [Run(line(), FLEET[f"line90-{stock}"], at_m, at_m + 30_000, point_mass=True) for at_m in (0, 30_000, 60_000)]
    assert [least_time(run).running_time_s for run in runs] == pytest.approx(times_s, rel=0.001)


def test_fribourg_to_bern(public_data):
    run = Run(load_line(public_data / "ttobench/CH_Fribourg_Bern.json"), FLEET["line90-fast"], point_mass=True)
    assert least_time(run).running_time_s == pytest.approx(1093.9, abs=0.3)
    assert optimise(run, 1200).traction_j_per_kg == pytest.approx(2306.2, rel=0.001)


@pytest.mark.parametrize("method", ["grid", "method1"])
def test_the_published_trajectory(public_data, method):
    force_kn, power_kw = 213.9, 3129.277
    stock = Stock(
        length_m=1,
        max_speed_kmh=140,
        mass_t=391,
        rotating_mass_factor=1.06,
        traction_kn=[(0, force_kn)],
        power_kw=power_kw,
        braking_kn=[(kmh, 3.6 * power_kw / kmh) for kmh in np.geomspace(3.6 * power_kw / force_kn, 140, 25)],
        resistance_kn=(5.854, 0.07416 / 3.6, 0.01296 / 3.6**2),
        efficiency=0.73,
        regeneration=0.73,
    )
    line = load_line(public_data / "ttobench/00_var_speed_limit_100.json")
    plan = optimise(Run(line, stock, initial_speed_mps=1, final_speed_mps=1, point_mass=True), 1541, method)
    assert plan.energy_kwh == pytest.approx(440.14, rel=0.002)
    published = np.loadtxt(public_data / "ttobench/00_var_speed_limit_100_GPOPSII.csv", delimiter=",", skiprows=1)
    assert np.abs(plan.speed_at(published[:, 1]) - published[:, 2]).mean() < 0.1


def test_least_time_by_hand():
    # 30 s up to 30 m/s and 60 s down cover 1,350 m; the other 4,650 m take 155 s.
    assert least_time(Run(LEVEL, PLAIN)).running_time_s == pytest.approx(245, abs=0.01)
    assert least_time(Run(LEVEL, PLAIN, initial_speed_mps=30)).running_time_s == pytest.approx(230, abs=0.01)


def test_a_limit_binds_until_the_tail_has_passed():
    line = Line([0, 1000, 6000], [36, 108], [0])
    long_s, short_s = (least_time(Run(line, PLAIN, point_mass=point)).running_time_s for point in (False, True))
    assert long_s - short_s == pytest.approx(200 / 10 - 200 / 30, abs=0.01)


@pytest.mark.parametrize("method", ["grid", "method1"])
def test_energy_by_hand(method):
    # With no resistance the train coasts at 20 m/s: 6,000 / 20 + 20 / 2 + 20 / 1 = 330 s, for 20² / 2 J/kg of inertia.
    stock = PLAIN.replace(rotating_mass_factor=1.1, efficiency=0.8, regeneration=0.5)
    plan = optimise(Run(LEVEL, stock), 330, method)
    assert plan.traction_j_per_kg == pytest.approx(220, rel=0.002)
    assert plan.energy_kwh == pytest.approx(22 * (1 / 0.8 - 0.5), rel=0.002)


def test_climbs_and_curves_cost_their_work():
    line = Line([0, 6000], [108], [3], [2])
    plan = optimise(Run(line, PLAIN, initial_speed_mps=20, final_speed_mps=20), 300)
    assert plan.traction_j_per_kg == pytest.approx(9.81 * 0.005 * 6000, rel=0.002)


def test_a_free_descent_is_still_punctual():
    plan = optimise(Run(Line([0, 6000], [108], [-20]), PLAIN), 500)
    assert plan.running_time_s == pytest.approx(500, abs=0.2)
    assert plan.traction_j_per_kg < 0.1


def test_a_short_budget_gets_the_least_time():
    assert optimise(Run(LEVEL, PLAIN), 100).running_time_s == pytest.approx(245, abs=0.01)


def test_the_answer_is_the_same_every_time():
    first, second = (optimise(a_to_b("line90-fast"), 840) for _ in range(2))
    assert np.array_equal(first.speed_mps, second.speed_mps)


def test_impossible_runs_say_why():
    with pytest.raises(CannotBrakeError, match=r"72\.0 km/h at most"):
        least_time(Run(LEVEL, PLAIN, 0, 400, initial_speed_mps=25))
    with pytest.raises(NoPlanError, match="stalls"):
        least_time(Run(Line([0, 6000], [108], [120]), PLAIN))
    with pytest.raises(NoPlanError, match="cannot hold"):
        least_time(Run(Line([0, 6000], [108], [-60]), PLAIN))
    with pytest.raises(InputError, match="not on the line"):
        Run(LEVEL, PLAIN, to_m=7000)
