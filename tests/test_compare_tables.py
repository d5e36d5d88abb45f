"""What a comparison shows: its notes, its figure, and the table that papers print."""

import shutil
import subprocess

import numpy as np
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from scipy import stats
from scipy.optimize import LinearConstraint

from pswarm import Benchmark, compare
from pswarm.functions import sphere

NAMES = [
    "a_b & c% #1",
    "[x] *y* | `z`",
    "$p$ {q} ~r^2",
    r"\input{s} <b>",
    "ω=0.7, c₁ ≤ λ",
    "two\nlines --x",
    'ϵ-DE ∆Λ w≈1 x⁻¹ "q" !`',
]


def scripted(*values):
    """An entrant that evaluates the next of these values in each run, problem after problem."""
    waiting = iter(np.ravel(values))
    return lambda func, bounds, maxfun, rng: func([next(waiting)])


def played(values, **problem):
    """A comparison of {name: values (problems, runs)} on problems whose value is x itself."""
    problems, runs = np.shape(next(iter(values.values())))
    line = Benchmark(lambda x: x[0], [(-1e4, 1e8)], **problem)
    entrants = {name: scripted(each) for name, each in values.items()}
    return compare(entrants, {f"f{k}": line for k in range(problems)}, maxfun=1, runs=runs, rng=0)


def cells(found, *arguments, **options):
    """The Markdown table as a Markdown parser reads it."""
    source = found.table(*arguments, format="markdown", **options)
    page = BeautifulSoup(
        MarkdownIt().enable(["table", "strikethrough"]).render(source), "html.parser"
    )
    return [[cell.text for cell in row.find_all(["th", "td"])] for row in page.find_all("tr")]


def test_a_table_worked_by_hand():
    low, high = [1, 2, 3, 4], [5, 6, 7, 8]  # apart, so p = 2/70
    found = played({"a": [low, high, low], "b": [high, low, low], "c": [high, [9] * 4, high]})
    small, large = "2.50e+00 ± 1.29e+00", "6.50e+00 ± 1.29e+00"
    assert cells(found, entrants=["a", "b", "c"]) == [
        ["problem", "a", "b", "c"],
        ["f0", small, f"{large} −", f"{large} −"],
        ["f1", large, f"{small} +", "9.00e+00 ± 0.00e+00 −"],
        ["f2", small, f"{small} =", f"{large} −"],
        ["+/=/−", "", "1/1/1", "0/0/3"],
        ["mean rank", "1.50", "1.67", "2.83"],
    ]
    assert cells(found, "c", entrants=["a"])[-2:] == [
        ["+/=/−", "", "3/0/0"],
        ["mean rank", "2.00", "1.00"],
    ]
    assert cells(found, alpha=0.01)[-2][2] == "0/3/0"
    assert f"| f2 | **{small}** | **{small} =** | {large} − |" in found.table(format="markdown")
    assert f"f1         {large}  {small} +" in found.table()


@pytest.mark.parametrize("offset", [0, 1000, -1400])
def test_marks_and_ranks_are_scipys_whatever_the_offset(offset):
    rng = np.random.default_rng(0)
    values = offset + 1e-4 * rng.normal(rng.normal(0, 0.5, (3, 9, 1)), size=(3, 9, 20))
    found = played(dict(zip("abc", values, strict=True)))
    *rows, _, ranks = cells(found, "b", entrants=["a", "b", "c"])[1:]
    for k in 0, 2:
        better = stats.mannwhitneyu(values[k], values[1], axis=1, alternative="less").pvalue
        worse = stats.mannwhitneyu(values[k], values[1], axis=1, alternative="greater").pvalue
        expected = np.select([better < 0.025, worse < 0.025], ["+", "−"], "=")
        assert [row[1 + k][-1] for row in rows] == list(expected)
    means = values.mean(axis=2)
    assert ranks[1:] == [f"{rank:.2f}" for rank in stats.rankdata(means, axis=0).mean(axis=1)]
    assert f"p = {stats.friedmanchisquare(*means).pvalue:.2g}." in found.table(
        entrants=[*"abc"], format="latex"
    )
    assert all(len({cell.split()[0] for cell in row[1:]}) == 3 for row in rows)


@pytest.mark.parametrize(
    ("low", "high", "shown"),
    [
        (1000.0001, 1000.2, "1,000.0  1,000.2"),
        (-1399.9, -1399.8, "-1,399.90  -1,399.80"),
        (1e7 + 1, 1e7 + 4, "10,000,001  10,000,004"),
        (0.5, 36.84, "0.5  36.8"),
        (2 + 1e-13, 2 + 2e-13, "2  2"),
    ],
)
def test_medians_have_the_digits_that_tell_them_apart(low, high, shown):
    assert shown in str(played({"a": [[low] * 2], "b": [[high] * 2]}))


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1000, 1e-6), (1e6, 1e-4), (0, 1e-200)])
def test_outcome_and_table_agree_with_scipy_at_any_offset_and_scale(offset, scale):
    a, b = np.random.default_rng(0).normal([[5], [7]], size=(2, 20))
    line = {"f": (lambda x: offset + scale * x[0], [(0, 20)])}
    found = compare({"a": scripted(a), "b": scripted(b)}, line, maxfun=1, runs=20, rng=0)
    assert found.outcome("a", "b").pvalue == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    assert cells(found)[1][2].endswith(f"± {scale * b.std(ddof=1):.2e} −")


def test_solving_every_run_is_a_tie_without_a_known_minimum_too():
    found = played({"a": [[1e-30] * 9], "b": [[3e-12] * 9], "c": [[1e-6] * 9]})
    assert [found.outcome("a", name).word for name in "bc"] == ["tied", "better"]
    assert [cell[-1] for cell in cells(found)[1][2:4]] == ["=", "−"]


def test_the_caption_says_when_no_mark_is_possible():
    for runs in 3, 4:  # the least p is 2/20, and then 2/70
        assert ("too few" in played({"a": [range(runs)]}).table(format="latex")) == (runs == 3)


def test_entrants_that_solve_every_run_are_tied():
    found = played({"a": [[1e-9, 0, 1e-12]], "b": [[0, 5e-9, 0]]}, minimum=0)
    assert (
        found.outcome("a", "b").word == "tied"
        and "too few runs" not in str(found).split("random")[1]
    )
    assert cells(found)[1][1:3] == ["0.00e+00 ± 0.00e+00", "0.00e+00 ± 0.00e+00 ="]


def test_infeasible_runs_are_counted_and_cannot_buy_a_better_rank():
    values = {"lucky": [[1, 3] * 3 + [-1] * 4], "steady": [[5] * 10], "lost": [[-1] * 10]}
    found = played(values, constraints=LinearConstraint([[1]], 0))
    assert "lucky found no feasible point with a finite value in 4 of 10 runs" in str(found)
    assert "steady found no" not in str(found)
    _, row, _, ranks = cells(found, entrants=list(values))
    assert (row[1], row[3]) == ("2.00e+00 ± 1.10e+00 (6/10 feasible)", "none feasible −")
    assert ranks[1:] == ["2.00", "1.00", "3.00"]
    assert "Means leave out infeasible runs" in found.table(format="markdown")
    assert "**" not in found.table("lost", "markdown", entrants=["lost"])


def shrinker(func, bounds, maxfun, rng):
    for k in range(maxfun):
        func(0.9**k * rng.uniform(*bounds.T))


def test_an_untested_centre_does_not_read_as_cleared():
    own = {"mine": (lambda x: x @ x, [(-5, 5)] * 2)}
    found = compare(shrinker, own, maxfun=200, runs=3, rng=0)
    for text in str(found), found._repr_html_(), found.table(), found.table(format="latex"):
        assert "centre of the box was not tested on mine. To test it" in text
    with pytest.warns(UserWarning, match="no problem was run with its minimum moved"):
        assert found.favours_centre == []
    assert "not tested on mine." in str(compare(shrinker, own | {"s": sphere}, maxfun=9, runs=2))
    assert "not tested" not in str(compare(shrinker, sphere, maxfun=9, runs=2))


def test_a_biased_entrant_sets_neither_the_table_nor_the_other_panels_scale():
    found = compare({"$bad^": shrinker, "pso": "standard"}, sphere, maxfun=300, runs=4, rng=0)
    assert cells(found, centred=True)[1][:2] == ["sphere (centred)", "0.00e+00 ± 0.00e+00"]
    assert cells(found)[1][1].startswith(f"{found.errors('$bad^', 'sphere').mean():.2e}"[:3])
    figure = found.plot()
    figure.canvas.draw()
    centred, moved = (ax.get_ylim() for ax in figure.axes)
    assert centred[0] < 1e-8 and moved[1] < 1e6 and moved[1] > 1e4
    assert moved[0] > 1 or figure.axes[1].get_yscale() == "linear"


def test_an_entrant_that_failed_is_left_out_and_cannot_be_chosen():
    found = compare({"bad": lambda *_: 1 / 0, "pso": "standard"}, sphere, maxfun=9, runs=1)
    assert cells(found)[0] == ["problem", "pso", "random"] and "bad failed" in found.table()
    for options, message in [
        ({"against": "bad"}, "ZeroDivisionError"),
        ({"against": "pos"}, "entrant"),
        ({"format": "html"}, "format"),
        ({"alpha": 5}, "alpha"),
    ]:
        with pytest.raises(ValueError, match=message):
            found.table(**options)


@pytest.fixture(scope="module")
def odd_names():
    problems = dict.fromkeys(NAMES, (lambda x: x[0], [(0, 1)]))
    return compare(dict.fromkeys(NAMES, "random"), problems, maxfun=3, runs=2, rng=0)


def test_names_stay_text_in_markdown(odd_names):
    rows = cells(odd_names)
    expected = [name.replace("\n", " ") for name in NAMES]
    assert rows[0][1:] == [row[0] for row in rows[1:-2]] == expected


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX"
)
@pytest.mark.parametrize("preamble", ["", r"\usepackage{graphicx}"])
def test_the_latex_compiles_and_names_stay_text(odd_names, preamble, tmp_path):
    table = odd_names.table(format="latex")
    source = (
        rf"\documentclass{{article}}{preamble}\begin{{document}}" + f"\n{table}\n\\end{{document}}"
    )
    (tmp_path / "t.tex").write_text(source, "utf-8")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, stdin=subprocess.DEVNULL
    )
    text = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "t.pdf", "-"], encoding="utf-8"
    )
    for name in "b&c%#1", "[x]*y*|", "$p${q}", r"\input{s}<b>", "ω=0.7", "twolines--x", '"q"':
        assert name in "".join(text.split())
    assert ("Overfull \\hbox" in (tmp_path / "t.log").read_text("latin-1")) == (not preamble)
