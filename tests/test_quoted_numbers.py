"""A number that one page quotes from another's results is checked, and shown afresh."""

import nbformat
import pytest

from pswarm.batch.building import quoted_results


def records(value):
    return {"toy/b": {"values": {"rate": value}, "claims": []}}


@pytest.mark.parametrize(
    ("typed", "value", "true"),
    [
        ("83%", "84%", True),
        ("6%", "8%", True),
        ("83%", "73%", False),
        ("2,300", "2,300", True),
        ("2,300", "1,300", False),
        ("0.28", "0.38", False),
        ("0.28", "none", False),
    ],
)
def test_a_notebooks_markdown_is_checked(toy, typed, value, true):
    toy.write("a", nbformat.v4.new_markdown_cell(f"It is {typed} <!-- toy/b:rate -->."))
    assert (quoted_results.untrue(toy.root, records(value)) == []) == true


def test_a_misspelt_name_is_reported(toy):
    toy.write("a", nbformat.v4.new_markdown_cell("It is 83% <!-- toy/b:rat -->."))
    assert "toy/b has rat = None" in quoted_results.untrue(toy.root, records("83%"))[0]


@pytest.mark.parametrize(("value", "shown"), [("7%", "7%"), ("7.5", "7.5%"), (None, "83%")])
def test_the_page_shows_this_runs_value_if_there_is_one(value, shown):
    page = "In 2,300 runs it is 83% <!-- toy/b:rate -->."
    assert quoted_results.refreshed(page, records(value)) == f"In 2,300 runs it is {shown}."


def test_an_example_in_the_guide_is_left_as_it_is():
    example = "Type `1,083.5 <!-- toy/b:rate -->`."
    assert quoted_results.refreshed(example, records("7")) == example
