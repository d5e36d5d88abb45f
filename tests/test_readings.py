"""The rules of judging, on made-up papers whose truth we know."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import pswarm
from pswarm.functions import sphere
from pswarm.report import claims, results
from pswarm.report.page import Page
from pswarm.report.readings import (
    All,
    Arm,
    Compare,
    Contrast,
    Cost,
    Count,
    Mean,
    Outcome,
    Paper,
    Question,
    Rate,
    Setting,
    Space,
    Study,
    departure,
    measures,
    story,
    value,
)  # fmt: skip

CREDIT = "reproduced", "reading-dependent"


def setting(name, values, departs=(), shared=False):
    listed = [value(str(x), **{name: x}) for x in values]
    return Setting(name, "", (*listed, *(departure(str(x), **{name: x}) for x in departs)), shared)


SPACE = Space(
    setting("wall", [0, 1, 2], shared=True),
    setting("speed", [0, 1], shared=True),
    *(setting(name, [0, 1, 2]) for name in "abc"),
    setting("bug", [0], departs=[1]),
)


def baseline(runs, rng, wall, speed, **own):
    return {"fun": np.random.default_rng(rng).normal(10 + 2 * wall + 6 * speed, 1, runs)}


def method(runs, rng, wall, speed, a, b, c, bug, moved=False):
    gain = 3 * (a == b == 2) * (not moved) + 8 * bug  # no single change shows the first
    return {"fun": baseline(runs, rng, wall, speed)["fun"] - gain}


def paper(old, new, run=method):
    row = Mean(old, "old", "fun", 30)
    return Paper(
        space=SPACE,
        arms={"old": Arm(baseline, baseline=True, ignores=("moved",)), "new": Arm(run)},
        baselines={"the row": row},
        questions=[
            Question("old", "", "Old mean", row, evidence_for="better"),
            Question("new", "", "New mean", Mean(new, "new", "fun", 30), ("the row",), "better"),
            Question("better", "", "It is better", Compare(claims.lower, "new", "old")),
        ],
        outcome=Outcome("mean", lambda trial: trial["new"]["fun"].mean(), float(new)),
        contrasts=[Contrast("new", "old", label="new against old")],
        stresses={"as printed": {}, "moved": {"moved": True}},
    )


@pytest.fixture
def judged(tmp_path):
    def judge(paper, seed=0, readings=100, runs=200, **given):
        page = Page("toy/a", seed=seed, runs=runs, readings=readings, output_dir=tmp_path, **given)
        study = Study(page, paper)
        study.confirm()
        return study, {c["id"][4:]: c for c in claims.judge(list(page._claims.values()))}

    return judge


@pytest.mark.parametrize("seed", range(5))
def test_hidden_shared_settings_are_found(judged, seed):
    study, found = judged(paper("18.0", "18.0"), seed)
    assert study.primary == SPACE.first.but({"wall": "1", "speed": "1"})
    assert found["old"]["verdict"] == "reproduced" and found["new"]["holds"]
    assert found["new"]["verdict"] == "not reproduced"  # the baseline gives that number too


@pytest.mark.parametrize("seed", range(5))
def test_a_hidden_joint_reading_is_found_and_then_stressed(judged, seed):
    study, found = judged(paper("12.0", "9.0"), seed)
    assert {"wall": "1", "speed": "0", "a": "2", "b": "2"}.items() <= study.nearest.labels.items()
    assert found["new"]["verdict"] == "reading-dependent"
    assert found["better"]["readings"][study.name(study.nearest)]["holds"]
    assert study.given(study.nearest) == len(study.results) and study.explanation is None
    assert all(list(each["readings"]) == [study.name(study.nearest)] for each in found.values())
    true = sum(
        s.drawn and s.reading.labels["a"] == s.reading.labels["b"] == "2" for s in study.survey
    )
    assert found["better"]["surveyed"] == 100 and 0 < true <= found["better"]["support"] < true + 25
    assert [s.helps for s in study.stress if s.reading == study.nearest] == [1, 0]


def test_a_paper_made_by_a_real_swarm_under_a_hidden_reading_is_reproduced(judged):
    def swarm(runs, rng, **options):
        how = {"method": "standard", "maxiter": 30, "runs": runs, "rng": rng}
        found = pswarm.repeat(sphere, sphere.bounds(5), **how, **options)
        return measures(found, log=np.log10(found.fun))

    hidden = {"old": {"vmax": 0.02}, "new": {"vmax": 0.02, "w": 0.95}}
    with pytest.warns(pswarm.UnstableWarning):
        printed = {k: f"{swarm(30, 1, **how)['log'].mean():.2f}" for k, how in hidden.items()}
    cells = {name: Mean(text, name, "log", 30) for name, text in printed.items()}
    real = Paper(
        space=Space(setting("vmax", [0.5, 0.1, 0.02], shared=True), setting("w", [0.7, 0.3, 0.95])),
        arms={"old": Arm(swarm, baseline=True), "new": Arm(swarm)},
        baselines={"the row": cells["old"]},
        questions=[Question("table", "", "", All(cells))]
        + [Question(name, "", "", cell) for name, cell in cells.items()],
        outcome=Outcome("", lambda trial: 0, 0),
    )
    with pytest.warns(pswarm.UnstableWarning):
        study, found = judged(real)
    assert study.nearest.options() == hidden["new"] and found["old"]["verdict"] == "reproduced"
    assert found["table"]["verdict"] == "reading-dependent"


def test_a_departure_explains_a_number_but_changes_no_verdict(judged):
    study, found = judged(paper("10.0", "2.0"))
    assert study.explanation.labels["bug"] == "1" and found["new"]["verdict"] == "not reproduced"
    assert [each["holds"] for each in found["new"]["departures"].values()] == [True]


@pytest.mark.slow
@pytest.mark.parametrize(("readings", "papers"), [(5, 200), (162, 60)])
def test_a_method_that_is_its_baseline_is_rescued_at_most_at_the_stated_level(
    judged, readings, papers
):
    empty = paper("16.0", "12.0", run=baseline)
    empty = replace(empty, questions=empty.questions[2:], calibrations=0)
    found = [judged(empty, seed, readings, runs=60)[1]["better"] for seed in range(papers)]
    assert sum(each["verdict"] in CREDIT for each in found) <= 0.01 * papers + 3


@pytest.mark.parametrize("seed", range(5))
def test_a_reading_that_breaks_the_baselines_row_rescues_nothing(judged, seed):
    _, found = judged(paper("16.0", "12.0", run=baseline), seed)  # 12 is to be had, with speed 0
    assert found["new"]["verdict"] == "not reproduced"


def answers(study):
    story.answers(study)
    return list(study.page._conclusions.values())


def test_no_claim_gets_a_reading_of_its_own(judged):
    def run(runs, rng, a, **_):
        noise = np.random.default_rng(rng).normal(0, 1, (3, runs))
        return dict(zip("xyz", noise + 9 * a, strict=True))

    printed = {"x": "9.0", "y": "9.0", "z": "18.0"}  # a = 1 gives two, and a = 2 the third
    asked = [Question(k, "", "", Mean(text, "new", k, 30)) for k, text in printed.items()]
    outcome = Outcome("", lambda trial: 0, 0)
    _, found = judged(replace(paper("10.0", "0", run), questions=asked, outcome=outcome))
    verdicts = [found[name]["verdict"] for name in printed]
    assert verdicts == ["reading-dependent", "reading-dependent", "not reproduced"]

    asked[:2] = [replace(each, own=False) for each in asked[:2]]
    _, found = judged(replace(paper("10.0", "0", run), questions=asked, outcome=outcome))
    assert [found[name]["verdict"] for name in printed] == [*verdicts[2:] * 2, verdicts[0]]


def test_a_recorded_program_decides_and_the_survey_checks_it(judged):
    right, found = judged(replace(paper("10.0", "7.0"), nearest={"a": "2", "b": "2"}))
    assert found["new"]["verdict"] == "reading-dependent"
    story.programs(right, "")
    assert not right.page._unmet

    wrong, found = judged(replace(paper("12.0", "9.0"), nearest={"a": "2"}))
    assert wrong.primary == SPACE.first and found["new"]["verdict"] == "not reproduced"
    story.calibration(wrong)
    story.programs(wrong, "")
    assert len(wrong.page._unmet) == 2
    with pytest.raises(ValueError, match="no departure"):
        judged(replace(paper("10.0", "2.0"), nearest={"bug": "1"}))


def test_the_curve_of_a_shallow_survey_has_the_recorded_change(judged):
    study, _ = judged(replace(paper("10.0", "2.0"), nearest={}, explanation={"bug": "1"}), 0, 0)
    story.survey(study)
    assert study.explanation in [each.reading for each in study.survey]


def test_recorded_settings_need_no_survey_at_a_depth_of_zero(judged):
    recorded = replace(paper("10.0", "7.0"), nearest={"a": "2", "b": "2"}, explanation={})
    study, found = judged(recorded, readings=0)
    story.calibration(study)
    story.programs(study, "")
    assert found["new"]["verdict"] == "reading-dependent"
    assert {stage for stage, _ in study.bench._done} == {"confirm"}


@pytest.mark.parametrize(
    ("spent", "verdict"), [(140, "reading-dependent"), (150, "not reproduced")]
)
def test_a_match_at_half_as_much_again_is_no_match(judged, spent, verdict):
    def costly(runs, **options):
        return method(runs, **options) | {"cost": np.full(runs, spent)}

    cell = Mean("7.0", "new", "fun", 30)
    row = All({"mean": cell, "evaluations": Cost("100", "new", "cost")})
    asked = [Question("row", "", "", row), Question("cell", "", "", cell, row=row)]
    recorded = {"a": "2", "b": "2"}
    _, found = judged(replace(paper("10.0", "7.0", costly), questions=asked, nearest=recorded))
    assert found["row"]["verdict"] == found["cell"]["verdict"] == verdict
    made = replace(paper("10.0", "7.0", costly), questions=asked, nearest=recorded)
    _, found = judged(made, readings=0, runs=5)
    assert "not reproduced" not in [each["verdict"] for each in found.values()]


def test_a_reading_under_which_the_mechanism_never_fires_is_not_the_paper(judged):
    def counted(runs, **options):
        return method(runs, **options) | {"fired": np.full(runs, options["a"] != 2)}

    idle = paper("10.0", "7.0")
    idle = replace(idle, arms=idle.arms | {"new": Arm(counted, mechanisms={"the trick": "fired"})})
    study, found = judged(idle)
    assert study.nearest.labels["a"] != "2" and found["new"]["verdict"] == "not reproduced"
    _, found = judged(replace(idle, nearest={"a": "2", "b": "2"}))
    assert found["new"]["verdict"] == "not reproduced"  # the other reading decides
    assert [r["direction"] for r in found["new"]["readings"].values()] == ["the trick never fires"]
    _, found = judged(replace(idle, nearest={"a": "2", "b": "2"}), runs=5)
    assert found["new"]["verdict"] == "inconclusive" and "so few runs" in found["new"]["reason"]
    never = Space(setting("a", [2]), *SPACE.without("a").settings)
    _, found = judged(replace(idle, space=never, nearest={}))
    assert found["new"]["verdict"] == found["better"]["verdict"] == "untestable"


def test_a_pass_that_a_control_shares_counts_as_failing(judged):
    def shifted(gain):
        def run(runs, rng, maxfun=50, **_):
            values = np.random.default_rng(rng).normal(10 - gain * maxfun / 50, 1, runs)
            return {"fun": values, "nfev": np.full(runs, 100)}

        return run

    def verdicts(placebo, runs=200):
        arms = {"new": Arm(shifted(4), placebos={"chance": "placebo"}), "placebo": placebo}
        made = paper("10.0", "6.0")
        study, found = judged(replace(made, arms=made.arms | arms), runs=runs)
        return study, found["new"], found["better"]

    _, number, better = verdicts(Arm(shifted(0), baseline=True))
    assert number["verdict"] == better["verdict"] == "reproduced"
    assert not better["placebos"]["chance"]["holds"]
    _, number, better = verdicts(Arm(shifted(2), baseline=True))
    assert (number["verdict"], better["verdict"]) == ("reproduced", "not reproduced")
    study, number, _ = verdicts(Arm(shifted(2), baseline=True, cost_of="new"))
    assert (number["verdict"], number["direction"]) == ("not reproduced", "chance passes too")
    assert number["holds"] and not number["reason"]
    assert answers(study)[0].startswith("Only in a way that shows nothing.")
    _, number, _ = verdicts(Arm(shifted(2), baseline=True, cost_of="new"), runs=20)
    assert number["verdict"] == "inconclusive" and "too few" in number["reason"]


@pytest.mark.parametrize(
    ("rival", "runs", "verdict"),
    [("7.1", 200, "not reproduced"), ("7.1", 20, "inconclusive"), ("9.0", 200, "reproduced")],
)
def test_a_number_must_tell_the_method_from_its_rival(judged, rival, runs, verdict):
    def better(runs, **options):
        return {"fun": baseline(runs, **options)["fun"] - 3}

    asked = [Question("new", "", "", Mean("7.0", "new", "fun", 30, rivals={"GA": rival}))]
    found = judged(replace(paper("10.0", "7.0", better), questions=asked), runs=runs)[1]["new"]
    assert found["verdict"] == verdict
    assert ("GA" in found["reason"] + found["direction"]) == (rival == "7.1")


@pytest.mark.parametrize(("control", "borderline"), [(0.5, False), (0.9, True)])
def test_a_near_miss_is_not_borderline_if_a_control_would_share_the_pass(
    judged, control, borderline
):
    def succeeding(rate):
        return lambda runs, **_: {"solved": np.arange(runs) < rate * runs}

    arms = {
        "new": Arm(succeeding(0.72), placebos={"chance": "old"}),
        "old": Arm(succeeding(control), baseline=True),
    }
    asked = [Question("rate", "", "", Rate("50%", "new", "solved", 50))]
    made = replace(paper("0", "0"), arms=arms, questions=asked, nearest={}, explanation={})
    found = judged(made, readings=0)[1]["rate"]
    assert (found["verdict"], found["borderline"]) == ("not reproduced", borderline)


def test_a_count_of_evaluations_needs_no_control(judged):
    def run(runs, **_):
        return {"fun": np.zeros(runs), "nfev": np.full(runs, 100)}

    arms = {"new": Arm(run, placebos={"chance": "old"}), "old": Arm(run, baseline=True)}
    asked = [Question("cost", "", "", Count("100", "new", "nfev"))]
    found = judged(replace(paper("0", "0"), arms=arms, questions=asked), readings=0)[1]
    assert found["cost"]["verdict"] == "reproduced"


@pytest.mark.parametrize("runs", [2, 5, 10, 29])
def test_a_small_run_does_not_blame_a_true_paper_for_its_controls(judged, runs):
    def better(runs, **options):
        return {"fun": baseline(runs, **options)["fun"] - 0.8}

    true = replace(paper("10.0", "9.2", better), nearest={}, explanation={})
    found = [judged(true, seed, readings=0, runs=runs)[1]["new"] for seed in range(10)]
    assert "not reproduced" not in [each["verdict"] for each in found]


@pytest.mark.slow
def test_a_baseline_that_meets_a_number_by_luck_gets_no_credit(judged):
    edge = replace(paper("10.0", "9.40", run=baseline), nearest={}, explanation={})
    found = [judged(edge, seed, readings=0, runs=30)[1]["new"] for seed in range(100)]
    assert sum(each["holds"] and not each["placebos"]["old"]["holds"] for each in found) > 10
    assert sum(each["verdict"] in CREDIT for each in found) <= 4


def test_an_arm_without_placebos_is_named(judged):
    with pytest.warns(UserWarning, match="'new' has no placebos") as caught:
        judged(replace(paper("10.0", "10.0"), contrasts=()), readings=0)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("as_row", [False, True])
def test_a_row_that_is_declared_only_as_a_whole_is_summed_up_truly(judged, as_row):
    row = All({"mean": Mean("99.0", "new", "fun", 30)})
    asked = [Question("row", "Table 1", "", row)]
    if as_row:
        asked = [Question("row", "Table 1", "", Compare(claims.lower, "new", "old"), row=row)]
    study, found = judged(replace(paper("10.0", "99.0"), questions=asked))
    assert as_row or found["row"]["verdict"] == "not reproduced"
    assert answers(study)[0] == "No."


@pytest.mark.parametrize(
    ("gain", "runs", "answer"), [(3, 30, "Yes."), (-3, 30, "No."), (3, 2, "Too few runs to tell.")]
)
def test_the_third_answer_follows_the_stress(judged, gain, runs, answer):
    def run(runs, **options):
        return {"fun": baseline(runs, **options)["fun"] - gain}

    study, _ = judged(paper("10.0", "10.0", run), readings=0, runs=runs)
    assert answers(study)[2] == answer


def test_the_papers_table_has_a_line_of_ours_for_each_program(judged, monkeypatch):
    study, _ = judged(replace(paper("10.0", "7.0"), nearest={"a": "2", "b": "2"}))
    shown = []
    monkeypatch.setattr(study.page, "table", lambda caption, header, rows: shown.extend(rows))
    rows = {"new": {"mean": Mean("7.0", "new", "fun", 30)}, "quoted": {"mean": "8.5"}}
    story.table(study, "", rows)
    story.table(study, "", {"new": rows["new"]}, {"with the bug": {"bug": "1"}})
    assert [(name, cell[:4]) for name, cell in shown] == [
        ("<b>new, as printed</b>", "<b>7"),
        ("literal settings", "✗&nb"),
        ("best-fit settings", "✓&nb"),
        ("<b>quoted, as printed</b>", "<b>8"),
        ("<b>new, as printed</b>", "<b>7"),
        ("with the bug", "✗&nb"),
    ]
    assert list(study.programs.values()) == ["primary program", "nearest program"]
    assert study.trial({"bug": "1"})["new"]["fun"].mean() == pytest.approx(2, abs=0.5)


def test_the_new_methods_numbers_play_no_part_in_calibration(judged):
    assert len({judged(paper("14.0", new))[0].primary for new in ("10.0", "20.0", "2.0")}) == 1


def test_stages_share_no_runs_and_pages_share_all(judged, tmp_path):
    study, _ = judged(paper("10.0", "10.0"))
    stages = "survey", "play-off", "promising", "confirm"
    assert len({study.trial(None, stage)["old"]["fun"][0] for stage in stages}) == 4
    other = Study(Page("toy/b", seed=0, runs=200, output_dir=tmp_path), study.paper)
    assert other.trial()["new"]["fun"].tolist() == study.trial()["new"]["fun"].tolist()


def test_a_deeper_sample_extends_a_shallow_one_and_has_no_departure():
    shallow, deep = SPACE.sample(20, [0]), SPACE.sample(10**6, [0])
    assert deep[:20] == shallow and len(set(deep)) == SPACE.size() == 162
    assert not any(reading.departs for reading in deep)


def test_the_boundary_parameter_pins_its_setting():
    space = Space(setting("boundary", ["stop", "clip"], shared=True), setting("a", [0, 1]))
    pinned = space.pinned("boundary", "none")
    assert {each.options()["boundary"] for each in pinned.sample(9, [0])} == {"none"}


def test_the_story_names_what_matters_saves_the_survey_and_answers(judged, tmp_path):
    study, _ = judged(paper("12.0", "9.0"), runs=2000)
    story.settings(study)
    story.calibration(study)
    story.survey(study)
    story.numbers(study, "Table 1.", {"mean": {"the method": "new"}})
    story.stress(study, "Moved.")
    story.answers(study)
    study.page.finish()
    shares = story.influence(study)
    assert list(shares)[:2] == ["speed", "wall"] and shares["c"] < 0.04
    rows = list(csv.DictReader((tmp_path / "survey.csv").read_text().splitlines()))
    assert len(rows) == len(study.survey) and sum(row["drawn"] == "True" for row in rows) == 100
    said = results.read(tmp_path / "results.json")["conclusions"].values()
    assert [words.split()[0] for words in said] == ["Yes.", "The", "No."]
