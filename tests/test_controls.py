"""The real chapters, with something else in their method's place."""

from dataclasses import replace

import pytest

from pswarm.report import claims
from pswarm.report.notebooks import borrow
from pswarm.report.page import Page
from pswarm.report.readings import Study
from pswarm.report.readings.controls import as_printed_for, credited_arms
from pswarm.report.readings.targets import numbers_in

RUNS = {  # enough for each real method to earn some credit
    "gradient/experiment": 1500,
    "uniform/small_swarms": 30,
    "uniform/large_swarms": 30,
    "mine_clearing/long_runs": 12,
    "mine_clearing/short_runs": 16,
    "mine_clearing/ablation": 16,
    "quadratic/swarm": 24,
    "fuzzy/girder": 40,
}
CREDIT = claims.REPRODUCED, claims.READING_DEPENDENT


def load(name):
    notebook, _, attribute = name.partition(":")
    paper = getattr(borrow(notebook), attribute or "PAPER")
    return replace(paper, leads=(), stressed={})


def crediting(paper):
    """The questions that speak for an arm of the method."""
    return [
        question
        for question in paper.questions
        if question.credits
        and any(not paper.arms[a].baseline for a in credited_arms(question.target))
    ]


def credit(name, paper, questions, folder):
    """The ids of the questions that come out reproduced or reading-dependent."""
    page = Page(f"{name.split('/')[0]}/test", seed=0, runs=RUNS[name], output_dir=folder)
    Study(page, replace(paper, questions=questions)).confirm()
    return [c["id"] for c in claims.judge(list(page._claims.values())) if c["verdict"] in CREDIT]


def with_impostor(paper, place):
    """Each arm of the method runs its first or its last placebo instead, on seeds of its own."""
    arms = dict(paper.arms)
    for name, arm in paper.arms.items():
        if arm.placebos:
            placebo = paper.arms[list(arm.placebos.values())[place]]
            arms[f"the real {name}"] = arm
            cost_of = placebo.cost_of and f"the real {name}"
            arms[name] = replace(
                placebo, placebos=arm.placebos, cost_of=cost_of, share=arm.share, slow=arm.slow
            )
    return replace(paper, arms=arms)


@pytest.mark.parametrize("name", RUNS)
def test_each_credited_arm_has_random_search_and_a_baseline_for_placebos(name):
    paper = load(name)
    for question in crediting(paper):
        for arm in (paper.arms[each] for each in credited_arms(question.target)):
            assert arm.baseline or (len(arm.placebos) == 2 and "random search" in arm.placebos)


@pytest.mark.parametrize("name", RUNS)
def test_each_setting_cites_its_passage_and_the_programs_are_recorded(name):
    paper = load(name)
    assert all(setting.where for setting in paper.space.settings)
    assert not paper.space.first.but(paper.nearest).departs


@pytest.mark.parametrize("chapter", ["uniform", "mine_clearing"])
def test_the_pages_of_a_chapter_share_their_two_programs(chapter):
    papers = [load(name) for name in RUNS if name.startswith(chapter)]
    programs = [(p.space.first.labels, p.space.first.but(p.nearest).labels) for p in papers]
    assert len(programs) > 1 and all(each == programs[0] for each in programs)


@pytest.mark.slow
@pytest.mark.parametrize("place", [0, -1])
@pytest.mark.parametrize("name", RUNS)
def test_a_placebo_in_the_methods_place_earns_no_credit(name, place, tmp_path):
    paper = load(name)
    findings = [each for each in crediting(paper) if not each.evidence_for]
    assert findings
    assert not credit(name, with_impostor(paper, place), findings, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["gradient/experiment", "mine_clearing/long_runs", "quadratic/swarm"]
)
def test_a_rivals_printed_numbers_do_not_pass_as_the_methods(name, tmp_path):
    paper = load(name)
    passed_off = [
        replace(each, id=f"{each.id}.{rival}", target=as_printed_for(each.target, rival))
        for each in crediting(paper)
        for rival in {r for _, number in numbers_in(each.target) for r in number.rivals}
        if not each.evidence_for
    ]
    assert passed_off
    assert not credit(name, paper, passed_off, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "id"),
    [
        ("gradient/experiment", "more-reliable"),
        ("mine_clearing/ablation", "escapes"),
    ],
)
def test_a_method_that_is_truly_better_still_passes(name, id, tmp_path):
    paper = load(name)
    assert credit(name, paper, [each for each in paper.questions if each.id == id], tmp_path)
