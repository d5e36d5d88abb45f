"""One notebook's shared cells, in another: in Jupyter, alone, and in a batch."""

import nbformat
import pytest

from pswarm.batch.planning import catalogue, plan
from pswarm.report.notebooks import borrow

BORROW = "from pswarm.report.notebooks import borrow\n"


def shared(code):
    return nbformat.v4.new_code_cell(code, metadata={"tags": ["shared"]})


@pytest.mark.parametrize("place", [".", "book/toy"])
def test_only_the_shared_cells_of_the_copy_in_use_are_run(toy, monkeypatch, place):
    point = "from dataclasses import dataclass\n@dataclass\nclass Point:\n    x: 'int' = SIZE"
    toy.write("a", shared("SIZE = 3"), "raise SystemExit", shared(point))
    monkeypatch.chdir(toy.root / place)
    assert borrow("toy/a").Point().x == 3
    with pytest.raises(ValueError, match="none of its cells is tagged 'shared'"):
        borrow("toy/b")
    with pytest.raises(ValueError, match="there is no notebook"):
        borrow("toy/c")


def test_a_notebook_that_stands_alone_borrows_from_the_installed_book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert callable(borrow("basics/swarm").pso)


def test_a_batch_sends_what_is_borrowed_and_notices_a_change_in_it(toy):
    def borrower():
        (job,) = plan.jobs(catalogue.notebooks(toy.root, ["toy/b"]))
        return job.computation

    toy.write("b", BORROW + "open('size', 'w').write(str(borrow('toy/a').SIZE))")
    toy.write("a", shared("SIZE = 3"), "private = 1")
    before = borrower()
    toy.write("a", shared("SIZE = 3"), "private = 2")
    assert borrower() == before
    toy.write("a", shared("SIZE = 4"))
    assert borrower() != before
    toy.call("toy/b")
    assert (toy.out / "toy/b/size").read_text() == "4"
    assert not (toy.out / "toy/b/borrowed").exists()
