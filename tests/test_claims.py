"""The statistics on known distributions, and the rules for verdicts."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from pswarm.chapters import fuzzy, quadratic
from pswarm.report import claims, parameters, results, scorecard, statistics, text
from pswarm.report.claims import Claim, judge
from pswarm.report.page import Page

TRIALS = 400


def passes(interval, statistic, ours, theirs, m, n):
    """How often the statistic of n runs of `theirs` lies in the interval from m of `ours`."""
    generator, hits = np.random.default_rng(0), []
    for _ in range(TRIALS // 4):
        low, high = interval(ours.rvs(m, random_state=generator), n)
        papers = statistic(theirs.rvs((200, n), random_state=generator), axis=1)
        hits.append(((low <= papers) & (papers <= high)).mean())
    return np.mean(hits)


@pytest.mark.parametrize(
    ("interval", "statistic", "true", "false"),
    [
        (statistics.mean_interval, np.mean, stats.norm(), stats.norm(1.2)),
        (statistics.mean_interval, np.mean, stats.expon(), stats.expon(scale=3)),
        (statistics.rate_interval, np.mean, stats.bernoulli(0.6), stats.bernoulli(0.1)),
        (statistics.best_interval, np.min, stats.lognorm(1), stats.lognorm(1, scale=20)),
    ],
)
@pytest.mark.parametrize("m", [50, 500])
def test_a_true_claim_passes_about_99_per_cent_and_a_false_one_fails(
    interval, statistic, true, false, m
):
    assert 0.975 < passes(interval, statistic, true, true, m, 50) < 0.9995
    assert passes(interval, statistic, true, false, m, 50) < 0.02


@pytest.mark.parametrize("test", [claims.lower, claims.steadier, claims.more_often])
def test_a_comparison_of_equals_rarely_holds(test):
    samples = np.random.default_rng(1).normal(size=(TRIALS, 2, 100))
    samples = samples > 0 if test is claims.more_often else samples
    assert np.mean([test(a, b).p < 0.01 for a, b in samples]) < 0.025


def verdict(primary, **readings):
    return judge([Claim("id", "source", "statement", primary, readings)])[0]


def test_real_differences_hold_and_their_reverse_is_named():
    a, b = np.random.default_rng(2).normal(size=(2, 1000))
    assert verdict(claims.lower(a, b + 1))["effect"] == pytest.approx(
        stats.norm.cdf(0.5**0.5), abs=0.03
    )
    for evidence in claims.lower(a, b + 1), claims.steadier(a, 2 * b), claims.similar(a, b):
        assert verdict(evidence)["verdict"] == "reproduced"
    assert verdict(claims.lower(a + 1, b))["direction"] == "the reverse holds"
    assert verdict(claims.similar(a, b + 1))["verdict"] == "not reproduced"
    assert not verdict(claims.each({"x": claims.lower(a, b + 1), "y": claims.lower(a, a)}))["holds"]


def test_pooling_ranks_within_each_problem():
    pairs = [(scale * np.arange(10), scale * np.arange(10, 20)) for scale in (1e-9, 1e9)]
    assert claims.pooled(claims.lower, pairs).effect == 1


def test_the_tests_of_a_page_are_corrected_together():
    weak = Claim("id", "", "", claims.lower(range(5), range(5, 10)))  # p = 1/252
    assert [judge([weak] * n)[0]["holds"] for n in (2, 3)] == [True, False]


def test_the_six_verdicts():
    right, wrong = claims.exact("3.14", np.pi), claims.exact("3.15", np.pi)
    found = [
        verdict(right, other=wrong),
        verdict(wrong, other=right),
        verdict(wrong, other=wrong),
        verdict(claims.proof(False, "")),
        verdict(claims.untestable("")),
        verdict(replace(right, spoiled="so does anything"), other=wrong),
    ]
    assert tuple(each["verdict"] for each in found) == claims.VERDICTS
    assert found[2]["direction"] == "ours is lower"
    assert [each["reason"] for each in found[:5]] == [""] * 5
    assert found[5]["reason"] == "under the literal settings, so does anything"
    assert "so does anything" in scorecard.claims_table(found)
    assert verdict(replace(wrong, unsure="too few"), other=right)["verdict"] == "inconclusive"
    assert verdict(wrong, other=replace(right, spoiled="no"))["verdict"] == "inconclusive"


def test_only_a_counter_example_that_is_found_decides():
    found = [verdict(claims.counter_example(each, ""))["verdict"] for each in (True, False)]
    assert found == ["refuted", "inconclusive"]


def test_a_control_that_passes_takes_the_credit_away():
    good, bad = np.arange(50), np.arange(50, 100)
    wins, loses = claims.lower(good, bad), claims.lower(bad, good)
    assert verdict(claims.controlled(wins, {"chance": loses}))["verdict"] == "reproduced"
    thin = claims.lower(good[:2], bad[:2])  # as good as the method, but from two runs
    assert verdict(claims.controlled(wins, {"chance": thin}))["verdict"] == "inconclusive"
    shared = claims.controlled(wins, {"chance": wins, "the baseline": loses})
    found = verdict(shared)
    assert (found["verdict"], found["direction"]) == ("not reproduced", "chance passes too")
    assert verdict(shared, other=wins)["verdict"] == "reading-dependent"
    assert verdict(claims.each({"x": wins, "y": shared}))["verdict"] == "not reproduced"


@pytest.mark.parametrize(
    ("runs", "n", "expected"),
    [(20, 10, "inconclusive"), (40, 50, "inconclusive"), (50, 50, "not reproduced")],
)
def test_a_controls_match_counts_only_from_as_many_runs_as_the_papers(runs, n, expected):
    match = claims.rate("50%", hits(0.5, runs), n)
    for found in match, claims.together({"rate": match}):
        assert verdict(claims.controlled(found, {"chance": found}))["verdict"] == expected


def test_a_verdict_is_borderline_if_what_it_rests_on_is():
    right, wrong = claims.exact("3.14", np.pi), claims.exact("3.15", np.pi)
    just, nearly = replace(right, borderline=True), replace(wrong, borderline=True)
    for primary, other in (
        (just, wrong),
        (nearly, right),
        (nearly, wrong),
        (wrong, just),
        (wrong, nearly),
    ):
        assert verdict(primary, other=other)["borderline"]
    for primary, other in (right, just), (right, nearly), (wrong, right), (wrong, wrong):
        assert not verdict(primary, other=other)["borderline"]
    close, clear = (claims.lower(range(n), range(n, 2 * n)) for n in (5, 50))
    assert verdict(close)["borderline"] and not verdict(clear)["borderline"]


def hits(share, runs):
    return np.arange(runs) < share * runs


@pytest.mark.parametrize(
    "test",
    [
        lambda n: claims.lower(np.arange(n), np.arange(n)),
        lambda n: claims.steadier(np.arange(n), np.arange(n)),
        lambda n: claims.pooled(claims.lower, [(np.arange(n), np.arange(n))] * 2),
        lambda n: claims.similar(np.linspace(0.25, 1.25, n), np.linspace(0, 1, n)),
        lambda n: claims.more_often(hits(0.5, n), hits(0.5, n)),
        lambda n: claims.as_often(hits(0.5, n), hits(0.7, n)),
        lambda n: claims.below("1", np.linspace(0, 2, n)),
        lambda n: claims.mostly(hits(0.5, n), ""),
    ],
)
def test_a_false_comparison_is_not_reproduced_only_with_enough_runs(test):
    few, many = verdict(test(10)), verdict(test(3000))
    assert (few["verdict"], many["verdict"]) == ("inconclusive", "not reproduced")
    assert "too few runs" in few["reason"]
    assert verdict(test(3000), other=test(10))["verdict"] == "inconclusive"
    assert verdict(claims.each({"x": test(10), "y": test(3000)}))["verdict"] == "not reproduced"


@pytest.mark.parametrize("runs", [10, 50, 500])
def test_a_worthwhile_gain_is_seldom_denied(runs):
    draws = np.random.default_rng(3).random((TRIALS, 2, runs))
    found = [verdict(claims.more_often(a < 0.8, b < 0.75))["verdict"] for a, b in draws]
    assert found.count("not reproduced") <= 0.02 * TRIALS


@pytest.mark.parametrize("rate", [None, 0.5])
def test_the_runs_to_decide_leave_no_gain_undecided(rate):
    def verdicts(runs):
        found = set()
        for gain in np.linspace(0, 0.06, 25):
            if rate is None:
                test = claims.lower(np.linspace(0, 1, runs) - gain, np.linspace(0, 1, runs))
            else:
                test = claims.more_often(hits(rate + gain, runs), hits(rate, runs))
            others = [Claim("", "", "", replace(test, p=0.5))] * 19
            found.add(judge([Claim("", "", "", test), *others])[0]["verdict"])
        return found

    runs = claims.runs_to_decide(rate=rate, tests=20)
    assert verdicts(runs) == {"reproduced", "not reproduced"}
    assert "inconclusive" in verdicts(int(0.7 * runs))
    with pytest.raises(ValueError, match="between 0 and 1"):
        claims.runs_to_decide(5)


def test_two_runs_on_each_of_many_problems_deny_nothing():
    behind = [([3, 4], [1, 2])] * 6
    for test in claims.lower, claims.similar:
        assert verdict(claims.pooled(test, behind))["verdict"] == "inconclusive"


def test_a_run_without_a_value_has_failed():
    good, bad = np.r_[np.nan, np.linspace(1, 2, 49)], np.linspace(10, 100, 50)
    wins = np.r_[np.nan, np.ones(49)]
    for evidence in (
        claims.lower(good, bad),
        claims.steadier(good, bad),
        claims.pooled(claims.lower, [(good, bad)] * 2),
        claims.below("5", good),
        claims.mean("1.5", good, 50),
        claims.best("1.0", good, 50),
        claims.more_often(wins, np.full(50, np.nan)),
        claims.mostly(wins, ""),
    ):
        assert verdict(evidence)["verdict"] == "reproduced"
    assert claims.rate("98%", wins, 50).ours == 98 and claims.best("1.0", good, 50).ours == 1
    assert "49 of 50 runs" in claims.mean("1.5", good, 50).shown
    assert verdict(claims.lower(good * np.nan, bad))["direction"] == "the reverse holds"
    assert verdict(claims.exact("1", np.nan, refutes=True))["verdict"] == "untestable"
    good[0] = np.inf
    assert claims.below("5", good).counts and not claims.mean("500", good, 50).holds
    assert not claims.best("5", good * np.nan, 50).holds
    good[:10] = np.nan
    assert verdict(claims.below("5", good))["verdict"] == "not reproduced"
    assert verdict(claims.below("5", good[:20]))["verdict"] == "inconclusive"
    others = [
        claims.below("5", [np.inf, 1]),
        claims.below("5", [np.nan] * 2),
        claims.lower(good, bad),
    ]
    assert [c["holds"] for c in judge([Claim("", "", "", e) for e in others])] == [
        False,
        False,
        True,
    ]


def test_a_printed_zero_is_not_rounded():
    assert claims.mean("0", [1e-25] * 9, 5, zero=1e-20).holds
    assert not claims.mean("0", [0.3] * 9, 5, zero=1e-20).holds


@pytest.mark.parametrize("kind", [claims.mean, claims.best])
def test_values_below_the_papers_threshold_agree(kind):
    ours = np.linspace(1e-12, 2e-12, 50)
    assert kind("1.6e-8", ours, 50, converged=1e-4).holds and not kind("1.6e-8", ours, 50).holds
    assert not kind("0.01", ours, 50, converged=1e-4).holds
    assert not claims.mean("1.6e-8", ours + 1, 50, converged=1e-4).holds


def test_a_count_has_a_tolerance_and_a_row_needs_every_number():
    near, far = claims.count("15,196", 15_200), claims.count("37,950", 40_000)
    assert near.holds and not far.holds and claims.together({"a": near}).holds
    row = claims.together({"a": near, "b": far})
    assert not row.holds and row.shown == "misses: b 40,000 against the paper's 37,950"


def test_as_often_needs_proof_that_the_shortfall_is_small():
    always, mostly = np.ones(200, bool), np.arange(200) >= 20
    assert claims.as_often(always, always).p < 1e-6
    assert claims.as_often(mostly, always).p == pytest.approx(0.5, abs=0.03)
    assert claims.as_often(always[:5], always[:5]).p > 0.1


@pytest.mark.parametrize(
    "test", [claims.lower, claims.steadier, claims.more_often, claims.as_often, claims.similar]
)
def test_a_comparison_names_its_sides(test):
    shown = test([0, 1], [1, 1], ("gradient", "standard")).shown
    assert 0 < shown.index("gradient") < shown.index("standard")


def test_a_mean_is_tested_against_a_quoted_one():
    ours = np.random.default_rng(0).normal(1, 1, 40)
    assert claims.below("1.2", ours).p == pytest.approx(
        stats.ttest_1samp(ours, 1.2, alternative="less").pvalue
    )
    assert claims.below("0.05", np.zeros(9)).p < 1e-9


def test_a_number_from_too_few_runs_decides_nothing():
    few, many = claims.mean("9.0", np.arange(5), 30), claims.mean("90", np.arange(50), 30)
    found = [few, claims.together({"a": few}), many, claims.together({"a": few, "b": many})]
    assert [verdict(e)["verdict"] for e in found] == ["inconclusive"] * 2 + ["not reproduced"] * 2
    found = [verdict(claims.rate("100%", hits(0.5, runs), 80))["verdict"] for runs in (2, 10)]
    assert found == ["inconclusive", "not reproduced"]
    ours = np.linspace(40, 60, 50)
    found = [verdict(claims.best(printed, ours, 50))["verdict"] for printed in ("0", "41", "59")]
    assert found == ["inconclusive", "reproduced", "not reproduced"]


@pytest.mark.parametrize(
    ("printed", "runs", "expected"),
    [("0.9", 40, "inconclusive"), ("0.1", 40, "not reproduced"), ("0.9", 200, "not reproduced")],
)
def test_a_single_run_just_outside_a_few_of_ours_is_not_denied(printed, runs, expected):
    assert verdict(claims.mean(printed, np.linspace(1, 2, runs), 1))["verdict"] == expected


def test_a_row_may_cost_less_than_half_as_much_again():
    assert [claims.cost("1,000", n).holds for n in (10, 1499, 1500)] == [True, True, False]


def test_a_page_writes_strict_json_and_inert_text(tmp_path):
    page = Page("paper/page", seed=0, runs="2", output_dir=str(tmp_path))
    page.claim("a", "Table 1", "<script>", claims.mean("1", [np.nan, np.nan], 5))
    page.data("table", ["name", "value"], [["=1+1", -2.0]])
    page.finish()
    record = json.loads((tmp_path / "results.json").read_text(), parse_constant=pytest.fail)
    assert record["weak"] and record["claims"][0]["ours"] is None and record["format"] == 1
    assert (tmp_path / "table.csv").read_text().splitlines()[1] == "'=1+1,-2.0"
    assert "<script>" not in scorecard.claims_table(record["claims"])


def test_the_scorecard_counts_findings_and_folds_their_evidence():
    cell = Claim("p.cell", "", "A cell", claims.exact("1", 2), evidence_for="p.main")
    records = judge([Claim("p.main", "", "The finding", claims.proof(True, "so")), cell])
    assert scorecard.in_words(records) == "1 reproduced"
    shown = scorecard.findings_in_full(records)
    assert shown.index("The finding") < shown.index("<details>") < shown.index("A cell")


def test_a_row_that_passes_in_vain_says_why():
    row = replace(claims.together({"a": claims.exact("1", 1)}), set_aside="the jump never fires")
    assert "the jump never fires" in scorecard.findings_in_full([verdict(row)])


def test_the_list_of_verdicts_leaves_out_cells_that_say_nothing():
    match = claims.rate("50%", hits(0.5, 50), 50)
    cells = {
        "matched": match,
        "missed": claims.exact("1", 2),
        "shared": claims.controlled(match, {"chance": match}),
        "thin": claims.mean("9.0", np.arange(5), 30),
        "undefined": claims.untestable("no definition"),
    }
    made = [Claim(f"p.{x}", "", f"Cell {x}", cells[x], evidence_for="p.main") for x in cells]
    shown = scorecard.findings_in_full(judge([Claim("p.main", "", "It", match), *made]))
    assert [name for name in cells if f"Cell {name}" in shown] == ["matched", "missed"]
    assert "results.json</code>: 3." in shown


def test_an_opening_explains_the_badges_that_it_shows_in_plain_words():
    fails, holds = claims.observed(False, ""), claims.observed(True, "")
    tuned = judge([Claim("p.tuned", "", "It", fails, {"tuned": holds})])
    assert tuned[0]["verdict"] == "reading-dependent"
    shown = scorecard.claims_table(tuned)
    assert ">depends on settings<" in shown and "“Depends on settings” means" in shown
    assert "Refuted" not in shown


def test_a_stored_format_1_result_still_opens(tmp_path):
    record = results.read(Path(__file__).parent / "data" / "results-format-1.json")
    assert record["notebook"] == "gradient/randomness"
    assert scorecard.in_words(record["claims"]) == "1 reproduced, 2 refuted"
    assert "Corollary 1" in scorecard.claims_table(record["claims"])
    (tmp_path / "results.json").write_text('{"format": 2, "claims": []}')
    with pytest.raises(ValueError, match="format 2"):
        results.read(tmp_path / "results.json")


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("animate", "false", False),
        ("tolerance", "1e-5", 1e-5),
        ("runs", "1e3", 1000),
        ("ranges", "[[-0.5, 1e-1], [0,2]]", [-0.5, 0.1, 0, 2]),
        ("variables", "['m1', k2]", ["m1", "k2"]),
        ("frame", "false", "false"),
    ],
)
def test_parameters_mean_what_they_look_like(name, given, meant):
    assert parameters.check(name, given, rules=quadratic.RULES) == meant


@pytest.mark.parametrize(
    ("name", "given"),
    [("runs", 0), ("runs", True), ("seed", -1), ("seed", "x"), ("span", "nan"), ("animate", "ja")],
)
def test_bad_parameters_are_named(name, given):
    with pytest.raises(ValueError, match=name):
        parameters.check(name, given, rules=fuzzy.RULES)


def test_numbers_read_well():
    assert text.as_printed("7.163e-05; 15,196") == "7.163×10⁻⁵; 15,196"
    values = [0.0, 30030, 1234.56, 0.5, -0.0123456, 2.5e-15, np.inf, np.True_]
    assert " ".join(map(text.number, values)) == "0 30,030 1,235 0.500 −0.0123 2.5×10⁻¹⁵ ∞ yes"
