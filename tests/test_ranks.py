"""Comparing runs by rank."""

import pickle

import numpy as np
import pytest
from scipy import stats

from pswarm import _ranks


def word(a, b):
    return _ranks.outcomes([[(a, b)]])[0][0].word


def test_the_share_of_head_to_head_wins_is_a_count():
    assert _ranks.win_rate([1, 4], [2, 4, 5])[0] == (3 + 0.5 + 1) / 6


def test_values_that_agree_to_six_digits_are_tied_and_others_are_not():
    noise = 1e-9 * np.random.default_rng(0).random(200)
    dip = 0.009715909  # rounding noise within one local minimum
    assert _ranks.win_rate(dip * (1 + noise), dip * (1 + 2e-9 + noise))[0] == 0.5
    assert word(dip * (1 + noise), dip * (1 + 2e-9 + noise)) == "tied"
    assert word(dip * (1 + noise), dip * (1 + 1e-5 + noise)) == "better"


def test_a_run_without_a_value_is_last():
    good, bad = np.arange(30.0), np.arange(30.0) + 100
    good[0] = np.nan
    assert _ranks.win_rate(good, bad)[0] == pytest.approx(29 / 30)
    assert _ranks.win_rate([np.nan], [np.inf])[0] == 0.5
    assert (word(good, bad), word(bad, good)) == ("better", "worse")


def test_holm():
    assert _ranks.holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_outcomes_are_two_sided_and_corrected_together():
    pair = np.arange(5), np.arange(5) + 5  # p = 2/252
    assert [(a.word, b.word) for a, b in _ranks.outcomes([[pair]])] == [("better", "worse")]
    assert {a.word for a, _ in _ranks.outcomes([[pair], [pair]])} == {"too few runs to tell"}


@pytest.mark.parametrize("runs", [12, 50, 400])
def test_the_interval_covers_the_true_share_and_seldom_denies_a_worthwhile_gain(runs):
    samples = np.random.default_rng(0).normal(size=(1000, 2, runs))
    lead = 2**0.5 * stats.norm.ppf(0.55)
    found = np.array([_ranks.win_interval([(a, b + lead)]) for a, b in samples])
    assert ((found[:, 1] <= 0.55) & (found[:, 2] >= 0.55)).mean() > 0.96
    assert (found[:, 2] < 0.55).mean() < 0.02


def test_equal_methods_show_no_gain_only_with_enough_runs():
    a = np.random.default_rng(0).normal(size=3000)
    assert (word(a[:20], a[:20]), word(a, a)) == ("too few runs to tell", "no worthwhile gain")
    assert word(a[:300] + 0.15, a[:300]) == "no better, and may be worse"


def test_a_tie_needs_every_run_on_every_problem():
    zeros, nearly = np.zeros(5), np.r_[np.zeros(4), 1]
    assert (word(zeros, zeros), word(zeros, nearly)) == ("tied", "too few runs to tell")
    assert _ranks.outcomes([[(zeros, zeros), (zeros + 1, zeros + 1)]])[0][1].word == "tied"
    assert _ranks.outcomes([[(zeros, zeros), (zeros, nearly)]])[0][1].word != "tied"


@pytest.mark.parametrize("runs", [4, 30])
def test_an_outcome_has_scipys_p_value_and_still_unpacks_into_four(runs):
    a, b = np.random.default_rng(0).normal([[0], [1]], size=(2, runs)).round(1)
    (first, second), _ = _ranks.outcomes([[(a, b)], [(a, a)]])
    expected = stats.mannwhitneyu(a, b).pvalue
    for outcome in first, second, pickle.loads(pickle.dumps(first)):
        assert outcome.pvalue == pytest.approx(expected)
        assert outcome.pvalue_holm == pytest.approx(min(1, 2 * expected))
    assert first == (first.word, first.wins, first.low, first.high) and "pvalue=" in repr(first)
