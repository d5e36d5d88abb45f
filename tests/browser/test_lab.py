"""Notebooks in a real JupyterLab, started as `make lab` starts it."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time

import pytest

from pswarm.report.book import book_root


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(book_root() / "book", home / "book")
    private = {
        f"JUPYTER{kind}_DIR": str(home / kind) for kind in ("_RUNTIME", "_CONFIG", "LAB_WORKSPACES")
    }
    options = [
        "--no-browser --ip=127.0.0.1 --allow-root --LabApp.expose_app_in_browser=True",
        f"--ServerApp.root_dir={home / 'book'} --LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate --LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(
        ["make", "lab", f"ARGS={' '.join(options)}"],
        cwd=book_root(),
        env=os.environ | private,
        start_new_session=True,
    )
    try:
        for _ in range(600):
            with contextlib.suppress(StopIteration, ValueError):
                found = json.loads(next(home.glob("_RUNTIME/jpserver-*.json")).read_text())
                break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{found['port']}", found["token"]
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


def run_all(browser, address, wait=True):
    tab = browser.new_page(
        viewport={"width": 1280, "height": 12_000}
    )  # Lab draws only what is in view
    tab.set_default_timeout(180_000)
    tab.goto(address)
    tab.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    tab.evaluate("void " * (not wait) + "jupyterapp.commands.execute('notebook:run-all-cells')")
    return tab


def test_lab_opens_on_the_start_page_and_notices_a_changed_parameter(browser, lab, screenshot):
    tab = run_all(browser, "{}/?token={}".format(*lab))
    tab.get_by_text("on average.").last.wait_for()
    assert "Start here in Jupyter" in tab.inner_text(".jp-Notebook")
    screenshot(tab, "lab-start", clip={"x": 0, "y": 0, "width": 1280, "height": 1700})
    tab.locator(".jp-CodeCell .cm-content").first.fill('seed = 7\nruns = 100\noutput_dir = ""')
    tab.keyboard.press("Control+Enter")
    tab.get_by_text("This page still uses").wait_for()
    tab.close()


@pytest.mark.parametrize(
    "name", os.environ.get("NOTEBOOKS", "gradient/theory gradient/method").split()
)
def test_a_notebook_reads_properly_in_lab(browser, lab, screenshot, name):
    tab = run_all(browser, f"{lab[0]}/lab/tree/{name}.ipynb?reset&token={lab[1]}")
    notebook = tab.locator(".jp-Notebook:visible")
    screenshot(tab, f"lab-{name}")
    assert (
        notebook.locator("[data-mime-type='application/vnd.jupyter.stderr'], progress").count() == 0
    )
    assert not any(
        role in notebook.inner_text() for role in ("{glue", "{eq}", "{verdict", "needs scripts")
    )
    for figure in notebook.locator(".pswarm-live:not([data-figure=swarm])").all():
        before = figure.locator(".reading").inner_text()
        figure.locator("input").first.press("ArrowUp")
        assert figure.locator(".reading").inner_text() != before
    assert notebook.locator(".jp-OutputArea-output.jp-RenderedMarkdown").count() > 0
    tab.close()


def test_a_long_cell_shows_its_progress(browser, lab):
    tab = run_all(browser, f"{lab[0]}/lab/tree/gradient/ablation.ipynb?reset&token={lab[1]}", False)
    tab.locator("progress").first.wait_for()
    tab.close()
