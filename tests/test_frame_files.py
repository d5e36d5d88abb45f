import re
import zipfile

import numpy as np
import openpyxl
import pytest

from pswarm.structures import read_frame, read_modes

pytestmark = pytest.mark.filterwarnings("ignore::pswarm.structures.FileWarning")
FRAME = "storey,mass (t),stiffness (MN/m)\n1,20.5,77.89\n2,32,47.94\n"
MODES = "mode,frequency (Hz),storey 1,storey 2\n1,1.5,0.5,1\n2,4.25,1.000,-0.25\n"


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "plain": str.encode,
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "gbk": lambda t: ("五层钢架\n" + t.replace("mass (t)", "质量（t）")).encode("gbk"),
    "cp1252": lambda t: ("Bâtiment é,\n" + t).encode("cp1252"),
    "semicolons": lambda t: ("sep=;\n" + european(t)).encode(),
    "quoted commas": lambda t: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', t).encode(),
    "title and blanks": lambda t: (
        "Mass and frequency,,\n\n" + t.replace("\n", ",\n,,\n")
    ).encode(),
    "upper case": lambda t: t.upper().replace(",", " , ").replace("-", "−").encode(),
    "old mac": lambda t: t.replace("\n", "\r").encode(),
    "top down": lambda t: "\n".join(t.splitlines()[k] for k in (0, 2, 1)).encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(save, tmp_path):
    (tmp_path / "f.csv").write_bytes(save(FRAME))
    (tmp_path / "m.csv").write_bytes(save(MODES))
    frame, modes = read_frame(tmp_path / "f.csv"), read_modes(tmp_path / "m.csv", 2)
    np.testing.assert_allclose(
        [frame.masses, frame.stiffnesses], [[20500, 32e3], [77.89e6, 47.94e6]]
    )
    np.testing.assert_allclose(modes.frequencies, [3 * np.pi, 8.5 * np.pi])
    assert modes.shapes.tolist() == [[0.5, 1], [1, -0.25]]


@pytest.mark.parametrize(
    "text",
    [
        "Floor,stiffness_kN_per_m,mass_kg,note\n1,4000,2000,roof\n",
        'level,Mass [kg],Stiffness [N/m]\n1,"2,000","4,000,000"\n',
        "storey;mass/kg;stiffness (N/mm)\n1;2.000;4.000,0\n",
    ],
)
def test_other_units_and_thousands_marks(text, tmp_path):
    (tmp_path / "f.csv").write_text(text)
    frame = read_frame(tmp_path / "f.csv")
    assert (frame.masses.item(), frame.stiffnesses.item()) == (2000, 4e6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FRAME.replace("32", "-32"), "row 3: the mass must be positive"),
        (FRAME.replace("32", "abc"), "row 3: 'abc' under 'mass"),
        (FRAME.replace("32", "nan"), "row 3: 'nan'"),
        (FRAME.replace("32", ""), "row 3: there is no value"),
        (FRAME.replace("20.5", "20,5"), "row 2: it has 4 values"),
        (FRAME.replace(" (t)", ""), "row 1: 'mass' needs a known unit"),
        (FRAME.replace("(t)", "(kN)"), "row 1: .* needs a known unit"),
        (FRAME.replace("(t)", "(ton)"), "row 1: .* ambiguous unit 'ton'"),
        (FRAME.replace("(t)", "(mg)"), "row 1: .* ambiguous unit 'mg'"),
        (FRAME.replace("(t)", "×10³ (kg)"), "row 1: .* could multiply or divide"),
        (FRAME.replace("\n1,", "\n,kg,\n1,"), "row 1: .* needs a known unit"),
        (FRAME.replace("\n1,", "\nB1,"), "row 2: 'b1'"),
        (FRAME + "Base,0,5\n", "row 4: storey 0 is not"),
        (FRAME.replace("\n2,", "\n1,"), "row 3: storey 1 appears twice"),
        (FRAME.replace("\n2,", "\n3,"), "row 3: .* no storey 2"),
        ("storey;mass (kg);stiffness (N/m)\n1;2,000;5\n", "row 2: .*decimals or thousands"),
        (FRAME + "3,1,1\n" * 300, "limit is 200 rows"),
        (FRAME + "\n" * 2_000_000, "too large"),
        ("", "no header"),
        ("PK\x03\x04", "workbook"),
        (MODES.replace("Hz", "1/s"), "row 1: .* needs a known unit"),
        (MODES.replace("storey 2", "sensor 2"), "row 1: 'sensor 2' does not say which storey"),
        (MODES.replace("storey 2", "floor 0"), "row 2: floor 0 is the ground"),
        (MODES.replace("storey 2", "1F"), "row 1: storey 1 appears twice"),
        ("storey,mode 1\nfrequency (Hz),2\n1,x\n", "row 3: 'x' under '1'"),
        ("mode,f (Hz),L1 X,L1 Y\n1,2,1,1", "'L1 X' and 'L1 Y'; keep one"),
        ("mode,f (Hz),L1 (mm),L2 (m)\n1,2,1,1", "row 1: the shapes mix m and mm"),
        (MODES.replace("-0.25", "1,1"), "row 3: it has 5 values"),
        (
            MODES.replace("storey 2", "storey 2,storey 3"),
            "row 1: it has a shape component 'storey 3'",
        ),
        (MODES.replace("0.5,1", "0,0"), "row 2: the shape is all zeros"),
        (MODES.replace("4.25", "1"), "row 3: mode 2's frequency must be above"),
        (MODES.replace("\n2,", "\n3,"), "row 3: .* no mode 3"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_the_row_and_the_cause(text, cause, tmp_path):
    path = tmp_path / "f.csv"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=cause):
        read_modes(path, 2) if "mode" in text[:20] else read_frame(path)


POUND, KIP_PER_INCH = 0.45359237, 175_126.835


@pytest.mark.parametrize(
    ("text", "mass", "stiffness"),
    [
        ("storey,mass (lb),stiffness (lbf/in)\n1,2,1000", 2 * POUND, KIP_PER_INCH),
        ("Level,Mass (kip·s²/in),Story Stiffness (kip/in)\nL1,1,2", KIP_PER_INCH, 2 * KIP_PER_INCH),
        ("storey,weight (kN),stiffness (tf/cm)\n1,9.80665,1", 1000, 980_665),
        ("storey,floor mass (Mg),lateral stiffness k (kN/cm)\n1,3,2", 3000, 2e5),
        ("storey,mass (kg),stiffness (mN/m)\n1,1,3000", 1, 3),
        ("storey,mass (kg),stiffness (mn/m)\n1,1,3", 1, 3e6),
        ("楼层,质量/10³ kg,层间刚度/(10⁷ N·m⁻¹)\n第一层,2,3\n合计,2,", 2000, 3e7),
        ("storey,m/t,k/(kN·m-1)\n1,2,3", 2000, 3000),
        ("storey,m (×10^3 kg),k [1e6 N/m]\n1F,2,3", 2000, 3e6),
        ("Story,Mass,Stiffness\n,[t],kN/m\nStory1,2,3\nBase,0,\nTotal,2,", 2000, 3000),
        ("storey,mass (t),modal mass,stiffness (kN m),weight\nRoof,2,9,3,9", 2000, 3000),
    ],
)
def test_frames_as_engineers_write_them(text, mass, stiffness, tmp_path):
    (tmp_path / "f.csv").write_text(text, encoding="utf-8")
    frame = read_frame(tmp_path / "f.csv")
    assert (frame.masses.item(), frame.stiffnesses.item()) == pytest.approx((mass, stiffness))


SPARSE = [[0.5, np.nan, 1], [1, np.nan, np.nan]]


@pytest.mark.parametrize(
    ("text", "shapes"),
    [
        ("mode,frequency (Hz),storey 1,storey 3\n1,2,0.5,1\n2,5,1,", SPARSE),
        ("Mode,Natural frequency (Hz),Floor 0,1F,2F,Roof\n1st,2,0,0.5,-,1\n2nd,5,,1,n/a", SPARSE),
        ("mode,period (s),damping (%),Story3,Story1\nMode 2,0.2,1,,1\nMode 1,0.5,2,1,0.5", SPARSE),
        ("storey,mode 1,mode 2\nfrequency (Hz),2,5\n1,0.5,1\n3,1,", SPARSE),
        ("楼层,第1阶,第2阶\n第三层,1,\n第一层,0.5,1\n自振周期(s),0.5,0.2", SPARSE),
        ("mode,1,2\nT (ms),500,200\nbase,0,0\nL1,0.5,1\nL3,1,", SPARSE),
        ("mode,frequency\nunit,Hz\n1,2\n2,5", np.full((2, 3), np.nan)),
    ],
)
def test_modes_as_engineers_write_them(text, shapes, tmp_path):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    modes = read_modes(tmp_path / "m.csv", 3)
    np.testing.assert_allclose(modes.frequencies, [4 * np.pi, 10 * np.pi])
    np.testing.assert_array_equal(modes.shapes, shapes)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


FRAME_ROWS = [["A frame"], [], ["storey", "mass (t)", "stiffness (kN/m)"], [1, 1.234, "5"]]
MODE_ROWS = [["mode", "frequency (rad/s)", "storey 1"], [1, 2.5, 1]]


def test_one_workbook_can_hold_both_tables(tmp_path):
    path = workbook(tmp_path / "test.xlsx", frame=FRAME_ROWS, modes=MODE_ROWS)
    frame = read_frame(path)
    assert (frame.masses.item(), frame.stiffnesses.item()) == (1234, 5000)
    assert read_modes(path, 1).frequencies.item() == 2.5


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"a": MODE_ROWS, "b": MODE_ROWS}, "sheet 'a' and .* sheet 'b' both have such a table"),
        ({"a": [MODE_ROWS[0], [1, 2.5, "=1/2"]]}, "sheet 'a', row 2: 'a formula with no saved"),
        ({"a": MODE_ROWS + [[0]] * 1000}, "limit of 1,000 rows and 300 columns"),
        ({f"s{k}": [] for k in range(20)}, "limit of 20 sheets"),
    ],
)
def test_a_workbooks_faults_are_named(sheets, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        read_modes(workbook(tmp_path / "m.xlsx", **sheets), 1)


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "f.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(21_000_000))
    with pytest.raises(ValueError, match="limit of 20,000,000 bytes"):
        read_frame(tmp_path / "f.xlsx")
