import numpy as np
import pytest
from scipy import stats

from ditto_gym.evaluation.intervals import mean_interval, paired_change, relative_change

RANDOM = np.random.default_rng(5)
DAYS = RANDOM.gamma(2, 100, (1, 200))
NOISE = RANDOM.normal(0, 5, (1, 200))


def test_pairing_takes_out_what_the_days_share():
    change = paired_change(DAYS - 3 + NOISE, DAYS)
    expected = stats.ttest_rel((DAYS - 3 + NOISE)[0], DAYS[0]).confidence_interval()
    assert (change.low, change.high) == pytest.approx(expected, abs=0.08)
    alone = mean_interval(DAYS)
    assert alone.high - alone.low > 20 * (change.high - change.low)


def test_intervals_cover_the_true_mean_about_95_times_in_100():
    intervals = [mean_interval(days) for days in np.random.default_rng(1).gamma(2, 50, (400, 1, 100))]
    assert 0.91 < np.mean([interval.low < 100 < interval.high for interval in intervals]) < 0.98


def test_training_runs_that_disagree_widen_the_interval():
    change = paired_change(DAYS + np.array([[-30], [-10], [25]]), DAYS)
    assert change.mean == pytest.approx(-5)
    assert change.low < -20 and change.high > 10


def test_relative_changes_use_the_shared_days_and_average_over_settings():
    change = relative_change([(0.8 * DAYS[:, :20], DAYS), (6 * DAYS, 10 * DAYS)])
    assert (change.low, change.mean, change.high) == pytest.approx((-0.3, -0.3, -0.3))


def test_there_is_no_ratio_to_nothing():
    assert relative_change([(DAYS, 0 * DAYS)]) is None
    assert relative_change([]) is None
