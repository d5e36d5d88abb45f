"""A page loses no claim in silence, in a batch or in a live kernel."""

import json

import pytest
from jupyter_client.manager import start_new_kernel

from pswarm.functions import sphere
from pswarm.report import claims
from pswarm.report.page import Page

OPEN = """
from pswarm.report import claims
from pswarm.report.page import Page
page = Page({!r}, seed=seed, output_dir=output_dir)
"""
CLAIM = "page.claim('x', 'Table 1', {!r}, claims.proof(True, 'shown'))"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([OPEN.format("toy/b"), "page.finish()"], "must name its Page 'toy/a', not 'toy/b'"),
        ([OPEN.format("toy/a"), CLAIM.format("1"), CLAIM.format("2")], "'x' is used twice"),
        ([OPEN.format("toy/a"), "page.finish()", CLAIM.format("1")], "no later page.finish()"),
    ],
)
def test_a_notebook_that_would_lose_claims_fails(toy, cells, cause):
    toy.write("a", *cells)
    assert cause in toy.call("toy/a", status=1)


@pytest.mark.slow
def test_two_notebooks_may_not_share_a_claim_id(toy):
    for name in "ab":
        toy.write(name, OPEN.format(f"toy/{name}"), CLAIM.format(name), "page.finish()")
    assert "toy.x is used by toy/a and toy/b" in toy.call(status=1)


def test_a_script_may_not_repeat_an_id_and_keeps_every_run(tmp_path):
    page = Page("toy/a", seed=0, runs=2, output_dir=str(tmp_path))
    page.claim("x", "", "", claims.proof(True, ""))
    with pytest.raises(ValueError, match="used twice"):
        page.claim("x", "", "", claims.proof(False, ""))
    for _ in range(2):
        page.repeat("arm", sphere, [(-1, 1)], method="ldw", maxiter=1)
    page.finish()
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 5


def test_a_cell_may_be_edited_and_run_again(tmp_path):
    manager, client = start_new_kernel(cwd=tmp_path)

    def run(cell, code):  # as JupyterLab sends it
        request = client.session.msg("execute_request", {"code": code, "silent": False})
        client.shell_channel.send(request | {"metadata": {"cellId": cell}})
        while True:  # a kernel that was slow to start answers each kernel_info_request first
            reply = client.get_shell_msg(timeout=120)
            if reply["parent_header"]["msg_id"] == request["header"]["msg_id"]:
                return reply["content"]["status"]

    try:
        assert run("top", "seed, output_dir = 0, '.'" + OPEN.format("toy/a")) == "ok"
        assert [run("one", CLAIM.format(words)) for words in ("old", "new")] == ["ok", "ok"]
        assert run("end", "page.finish()") == "ok"
        assert run("two", CLAIM.format("other")) == "error"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    (claim,) = json.loads((tmp_path / "results.json").read_text())["claims"]
    assert claim["statement"] == "new"


@pytest.mark.parametrize(
    ("verdict", "when", "true"),
    [
        ("refuted", True, True),
        (("reproduced", "refuted"), True, True),
        ("reproduced", True, False),
        ("refuted", False, False),
    ],
)
def test_a_findings_words_are_checked_against_its_verdict(tmp_path, verdict, when, true):
    page = Page("toy/a", seed=0, output_dir=str(tmp_path))
    page.claim("x", "", "", claims.proof(False, ""))
    page.finding("x", verdict, "It is\n    not so.", when=when)
    page.finish()
    record = json.loads((tmp_path / "results.json").read_text())
    assert (record["claims"][0]["summary"] == "It is not so.") == true
    assert (record["unmet"] == []) == true
    with pytest.raises(ValueError, match="claim"):
        page.finding("y", verdict, "")


@pytest.mark.slow
def test_a_finding_ends_with_the_verdict_of_the_whole_page(toy):
    test = "claims.Evidence('test', True, '', '', p={}, unsure='too few runs')"
    toy.write(
        "a",
        OPEN.format("toy/a"),
        f"page.claim('x', '', '', {test.format(0.009)}); page.finding('x', 'reproduced', 'Yes.')",
        f"page.claim('y', '', '', {test.format(0.5)}); page.finish()",
    )
    toy.call("toy/a")
    cells = json.loads((toy.out / "toy/a/notebook.ipynb").read_text())["cells"]
    shown = str(cells[-2]["outputs"])
    assert "inconclusive" in shown and "does not bear it out" in shown
