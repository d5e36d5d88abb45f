"""The two notebooks that take the reader's own frame or girder, run in this process."""

import csv
import json

import numpy as np
import pytest

from pswarm.chapters.fuzzy.girder import draw_sections
from pswarm.report import output
from pswarm.report.book import book_root
from pswarm.structures import Frame, Girder, read_frame

KIP_PER_INCH = 175_126.835
MODEL = Frame([2e4] * 5, [300 * KIP_PER_INCH] * 5)


@pytest.fixture
def run(tmp_path, monkeypatch, any_seed):
    """Run a notebook with some parameters, and return the text that it shows."""
    shown = []
    monkeypatch.setattr(
        output, "display", lambda each, **_: shown.append(getattr(each, "data", ""))
    )
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    monkeypatch.chdir(tmp_path)

    def notebook(name, **given):
        names = {}
        for cell in json.loads((book_root() / f"book/{name}.ipynb").read_text("utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
            if "parameters" in cell["metadata"].get("tags", ()):
                names |= {"output_dir": "out", "runs": 2, "seed": any_seed} | given
        return "\n".join(shown)

    return notebook


def saved(name):
    with open(f"out/{name}.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def answer():
    with open("out/results.json", encoding="utf-8") as file:
        return json.load(file)["answer"]


def write_files(**factors):
    """The model in tonnes and kip/in, and a test in periods for each set of stiffness factors."""
    with open("f.csv", "w") as file:
        file.write("storey,mass (t),stiffness (kip/in),height (ft)\n")
        file.writelines(f"{k},20,300,12\n" for k in range(1, 6))
    for name, each in factors.items():
        modes = Frame(MODEL.masses, MODEL.stiffnesses * each).modes()
        header = "mode,period (s)," + ",".join(f"storey {k}" for k in range(1, 6))
        table = np.c_[modes.numbers, 2 * np.pi / modes.frequencies, modes.shapes]
        np.savetxt(f"{name}.csv", table, "%.6g", ",", header=header, comments="")


def test_files_alone_get_the_papers_variables_and_ranges_with_a_caution_after_the_limit(run):
    write_files(m=[1, 1, 0.45, 1, 1])
    shown = run("quadratic/your_frame", frame="f.csv", modes="m.csv", method="random")
    limit, four, unused, *_ = answer().splitlines()
    assert limit.startswith("k3 is at its limit of −50.0%")
    assert "the paper's four" in four and "'height (ft)'" in unused
    assert "stiffness (kip/in)" in shown and "77.89" not in shown and "made-up" not in shown
    rows = saved("updated")
    assert [row["variable"] for row in rows] == ["m1", "m4", "k3", "k5"]
    released = ["variable", "unit", "before", "after", "relative change", "low", "high"]
    assert list(rows[2])[:8] == [*released, "determined"]
    assert (rows[2]["unit"], rows[2]["at limit"], rows[2]["determined"]) == ("N/m", "True", "False")
    assert float(rows[2]["after"]) == pytest.approx(150 * KIP_PER_INCH)
    assert float(rows[2]["after (file unit)"]) == pytest.approx(150)


def test_a_baseline_gives_the_change_in_the_files_units_and_a_frame_file(run):
    built = np.array([1.1, 1.1, 0.9, 1.1, 0.9])
    after = built * [1, 0.7, 1, 1, 1]
    write_files(first=built, second=after)
    files = {"frame": "f.csv", "modes": "second.csv", "baseline": "first.csv"}
    shown = run("quadratic/your_frame", **files, variables="k", ranges=[-0.9, 2], method="random")
    assert "Changed between the tests: k2 (−30.0%)." in shown and "paper's four" not in answer()
    assert answer().startswith("Changed between the tests")
    assert "The baseline in first.csv" in shown and "k2 (kip/in)" in shown and "After (s)" in shown
    changes = [float(row["relative change"]) for row in saved("updated")]
    assert changes == pytest.approx([0, -0.3, 0, 0, 0], abs=0.005)
    updated = read_frame("out/updated_frame.csv")
    assert updated.source.columns["stiffness"].unit == "kip/in"
    assert updated.stiffnesses == pytest.approx(MODEL.stiffnesses * after, rel=0.01)
    first = saved("fit")[0]
    assert float(first["Measured (rad/s)"]) * float(first["Measured (file unit)"]) == pytest.approx(
        2 * np.pi
    )


def test_a_baseline_needs_the_readers_own_test(run):
    with pytest.raises(ValueError, match="give frame and modes too"):
        run("quadratic/your_frame", baseline="first.csv")


@pytest.mark.parametrize("plates", [[], [8, 25]])
def test_largest_limits_the_outer_sizes_and_the_side_load_may_be_0(plates, run):
    loads = {"vertical_load": 500, "side_load": 0, "span": 20}
    run("fuzzy/your_girder", **loads, largest=[120, 150, 5, 5], plates_mm=plates)
    outside, web, flange = ([float(x) for x in list(row.values())[1:]] for row in saved("plates"))
    assert "overstressed" not in answer()
    assert 119.9 < outside[0] <= 120
    (design,) = saved("design")
    whole = 2 * np.prod(web) + 2 * np.prod(flange)
    assert float(design["Whole area (cm²)"]) == pytest.approx(whole)
    assert float(design["Mass (kg)"]) == pytest.approx(whole * 1e-4 * 20 * 7800)


def test_a_short_girder_under_a_heavy_load_is_told_that_its_webs_are_overstressed(run):
    shown = run("fuzzy/your_girder", vertical_load=3000, span=2)
    assert answer().startswith("The webs of this girder are overstressed")
    assert "Shear and buckling are not checked" in answer()
    depth, thickness = (float(x) / 100 for x in list(saved("plates")[1].values())[1:])
    weight = float(saved("design")[0]["Mass (kg)"]) * 9.81
    pascals = (3e6 + weight) / 2 / (2 * depth * thickness)
    assert f"shear stress in the webs is {pascals / 1e6:.0f} MPa" in shown


def test_plates_in_stock_give_the_best_of_all_their_pairs(run):
    run("fuzzy/your_girder", vertical_load=200, side_load=20, span=16, plates_mm=[4, 6, 8, 12])
    *found, area = (float(x) for x in list(saved("design")[0].values())[:5])
    girder = Girder(200, 20, 16)
    sizes = np.arange(70, 250, 0.5), np.arange(30, 150, 0.5), *[[0.6, 0.8, 1.2]] * 2
    grid = np.reshape(np.meshgrid(*sizes), (4, -1))
    best = girder.area(grid[:, girder.use(grid).max(axis=0) <= 1]).min()
    assert 0.995 * best < area <= best + 1e-6 and set(found[2:]) <= {0.6, 0.8, 1.2}


def test_a_section_is_titled_with_the_area_that_is_drawn():
    ax = draw_sections({"a": np.array([80, 40, 1, 2])}).axes[0]
    outer, hole = (patch.get_width() * patch.get_height() for patch in ax.patches)
    assert outer - hole == 320 and ax.get_title() == "a\n320.0 cm², 249.6 kg/m"
