"""Files with more in them than one plain table: nothing is guessed, or dropped in silence."""

import csv
import warnings

import numpy as np
import openpyxl
import pytest

from pswarm.structures import (
    FileWarning,
    Frame,
    identify,
    read_frame,
    read_modes,
    write_frame,
)

FRAME = "storey,mass (t),stiffness (kN/m)\n1,20,5000\n2,18,4500\n"
MODES = "mode,frequency (Hz),storey 1,storey 2\n1,1.5,0.5,1\n2,4.25,1,-0.25\n"
FREQUENCIES = "mode,frequency (Hz)\n1,1.5\n2,4.25\n"
SHAPES = "storey,mode 2,mode 1\n1,1,0.5\n2,-0.25,1\n"
MODELLED = "storey,mode 1,mode 2\n1,0.6,1\n2,1,-0.6\n"
RECORD = "time (s),acceleration\n" + "0.5,0.25\n" * 1001


def content(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([content(cell) for cell in next(csv.reader([line]))])
    return book


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, tmp_path):
    def save(text):
        path = tmp_path / f"t.{request.param}"
        if request.param == "csv":
            path.write_text(text, encoding="utf-8")
        else:
            book_of(a=text).save(path)
        return path

    return save


def warned(read, *arguments):
    """What was read, and the text of the warnings, which its source must repeat."""
    with warnings.catch_warnings(record=True, action="always", category=FileWarning) as caught:
        found = read(*arguments)
    said = [str(each.message) for each in caught if each.category is FileWarning]
    assert said == list(found.source.cautions)
    return found, " ".join(said)


def check_frame(path):
    frame, said = warned(read_frame, path)
    np.testing.assert_allclose([frame.masses, frame.stiffnesses], [[2e4, 1.8e4], [5e6, 4.5e6]])
    return said


def check_modes(path):
    modes, said = warned(read_modes, path, 2)
    np.testing.assert_allclose(modes.frequencies, [3 * np.pi, 8.5 * np.pi])
    assert modes.shapes.tolist() == [[0.5, 1], [1, -0.25]]
    return said


def with_column(text, header, *values):
    return "".join(f"{a},{b}\n" for a, b in zip(text.splitlines(), [header, *values], strict=True))


@pytest.mark.parametrize(
    "measured",
    [
        "measured frequency (Hz)",
        "Frequency (Hz) measured",
        "f_meas [Hz]",
        "Test (Hz)",
        "实测频率/Hz",
    ],
)
@pytest.mark.parametrize("other", ["frequency (Hz)", "period (s)", "FE model (Hz)"])
def test_of_two_frequencies_the_measured_one_is_taken(measured, other, saved):
    text = with_column(MODES.replace("frequency (Hz)", measured), other, 1.8, 5)
    assert f"column '{other}'" in check_modes(saved(text))


@pytest.mark.parametrize(
    "header",
    ["period (s),measured (s)", "T (s),T exp (s)", "T_s,T_exp [s]", "T (s),test period (s)"],
)
def test_of_two_periods_the_measured_one_is_taken(header, saved):
    modes, said = warned(read_modes, saved(f"mode,{header}\n1,0.4,0.5\n2,0.15,0.2"), 2)
    np.testing.assert_allclose(modes.frequencies, [4 * np.pi, 10 * np.pi])
    assert f"column '{header.split(',')[0]}'" in said


def test_a_row_of_units_serves_a_column_called_measured(saved):
    text = "mode,frequency,measured,storey 1,storey 2\n,Hz,Hz,mm,mm\n"
    check_modes(saved(text + "1,1.8,1.5,0.5,1\n2,5,4.25,1,-0.25"))


@pytest.mark.parametrize("other", ["measured", "Test", "Exp.", "site (s)", "measured value (Hz)"])
def test_a_column_that_may_be_the_measured_one_is_not_passed_over(other, saved):
    with pytest.raises(ValueError) as refusal:
        read_modes(saved(with_column(MODES, other, 1.2, 3.3)), 2)
    assert "'frequency (Hz)'" in str(refusal.value)
    assert f"'{other}'" in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "other", "values"),
    [
        (FRAME, "test mass (kg)", (500, 400)),
        (FRAME, "test mass (t)", (15, 15)),
        (FRAME, "self weight (kN)", (150, 140)),
        (FRAME, "design mass (t)", (21, 19)),
        (FRAME, "brace stiffness (kN/m)", (3000, 2500)),
        (FRAME, "measured shear (kN)", (200, 180)),
        (MODES, "measurement period (s)", (600, 300)),
        (MODES, "test period (s)", (600, 300)),
        (MODES, "test frequency (Hz)", (200, 400)),
        (MODES, "test", (1, 2)),
        (MODES, "measured T (°C)", (20, 21)),
        (FRAME, "weight of slab (kN)", (100, 90)),
        (MODES, "CI (Hz)", (0.02, 0.05)),
        (MODES, "CI (Hz)", ("1.4-1.6", "4.2-4.3")),
        (MODES, "scatter (Hz)", (0.02, 0.05)),
        (MODES, "upper bound (Hz)", (1.6, 4.3)),
        (MODES, "wind (m/s)", (0.7, 0.3)),
        (MODES, "decay time (s)", (1.5, 0.5)),
        (MODES, "FE frequency (Hz)", (1.6, 4.3)),
        (MODES, "SAP2000 [Hz]", (1.6, 4.3)),
        (MODES, "model storey 1", (0.6, 1)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_column_of_something_else_leaves_the_plain_one_in_place(text, other, values, saved):
    check = check_frame if text == FRAME else check_modes
    assert f"column '{other}'" in check(saved(with_column(text, other, *values)))


def test_measured_in_one_header_does_not_drop_the_other_storeys(saved):
    said = check_modes(saved(MODES.replace("storey 2", "storey 2 (measured)")))
    assert "Taken as measured, like the other storeys: 'storey 1'" in said


def test_a_models_shape_does_not_fill_the_gaps_in_a_measured_one(saved):
    modes, said = warned(read_modes, saved(with_column(MODES, "measured storey 2", 2, 3)), 2)
    np.testing.assert_array_equal(modes.shapes, [[np.nan, 2], [np.nan, 3]])
    assert "column 'storey 1'" in said


@pytest.mark.parametrize(
    ("text", "doubtful"),
    [
        ("mode,f (Hz),2nd floor,Roof\n1,2,0.5,1", True),
        ("mode,f (Hz),L1,L2,L3\n1,2,0,0.5,1", True),
        ("Floor,mode 1\nf (Hz),2\n2,0.5\nRoof,1", True),
        ("mode,f (Hz),1st floor,2nd floor,Roof\n1,2,0.2,0.5,1", False),
        ("mode,f (Hz),storey 2,Roof\n1,2,0.5,1", False),
    ],
)
def test_floors_that_may_have_us_names_are_read_with_a_caution(text, doubtful, saved):
    modes, said = warned(read_modes, saved(text), 3)
    assert modes.shapes[0, 1:].tolist() == [0.5, 1]
    assert ("taken as storey 2; in US usage" in said) == doubtful


def test_a_refusal_of_us_floor_names_says_how_to_write_them(saved):
    for top in "Roof", "3rd floor":
        with pytest.raises(ValueError, match="in US usage"):
            read_modes(saved(f"mode,f (Hz),2nd floor,{top}\n1,2,0.5,1"), 2)
        with pytest.raises(ValueError, match="in US usage"):
            read_frame(saved(FRAME.replace("\n2,", f"\n{top},").replace("\n1,", "\n2nd floor,")))
    with pytest.raises(ValueError, match="in US usage"):
        read_frame(saved(FRAME.replace("\n2,", "\nRoof,").replace("\n1,", "\n2nd,")))
    with pytest.raises(ValueError, match=r"mode 2 appears twice(?!.*US usage)"):
        read_modes(saved(MODES.replace("\n1,", "\n2nd,")), 2)


def test_a_measured_stiffness_with_no_name_is_not_passed_over(saved):
    with pytest.raises(ValueError, match=r"write 'measured stiffness \(kN/m\)'"):
        read_frame(saved(with_column(FRAME, "measured (kN/m)", 4000, 4000)))


def test_of_two_shapes_or_stiffnesses_the_measured_one_is_taken(saved):
    text = with_column(MODES.replace("storey", "measured storey"), "storey 1", 0.6, 0.9)
    assert "column 'storey 1'" in check_modes(saved(text))
    text = with_column(FRAME.replace("stiffness", "measured stiffness"), "k (kN/m)", 1, 2)
    assert "column 'k (kN/m)'" in check_frame(saved(text))


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        (MODES, "frequency (Hz)", "natural frequency (Hz)"),
        (MODES, "frequency (Hz)", "frequency after (Hz)"),
        (MODES, "frequency (Hz)", "vibration frequency (Hz)"),
        (MODES, "frequency (Hz)", "natural frequency"),
        (MODES, "frequency (Hz)", "period (s)"),
        (MODES, "frequency (Hz)", "ω (rad/s)"),
        (MODES, "frequency (Hz)", "rig [Hz]"),
        (MODES.replace("1.5", "0.5"), "frequency (Hz)", "rig (rad/s)"),
        (MODES.replace("frequency", "measured f"), "measured f (Hz)", "test (Hz)"),
        (MODES, "storey 1", "other storey 1"),
        (MODES, "storey 1", "1F"),
        (MODES, "mode", "order"),
        (FRAME, "mass (t)", "weight (kN)"),
        (FRAME.replace("stiffness", "stiffness X"), "stiffness X (kN/m)", "stiffness Y (kN/m)"),
        (FRAME, "stiffness (kN/m)", "lateral stiffness (kN/m)"),
        (FRAME, "storey", "level"),
    ],
    ids=lambda value: value[:20],
)
def test_two_columns_that_could_be_one_quantity_are_both_named(text, first, second, saved):
    path = saved(with_column(text, second, 2, 1))
    with pytest.raises(ValueError) as refusal:
        read_modes(path, 2) if text.startswith("mode") else read_frame(path)
    assert f"'{first}' and '{second}'" in str(refusal.value)


@pytest.mark.filterwarnings("ignore::pswarm.structures.FileWarning")
def test_columns_that_agree_are_one_quantity_but_close_ones_are_not(saved):
    check_modes(saved(with_column(MODES, "period (s)", 0.667, 0.235)))
    check_modes(saved(with_column(MODES, "period (s)", 0.67, 0.24)))
    rounded = read_modes(saved("mode,frequency (Hz),period (s)\n1,6.9,0.14\n2,18.4,0.05"), 2)
    np.testing.assert_allclose(rounded.frequencies, [13.8 * np.pi, 36.8 * np.pi])
    with pytest.raises(ValueError, match="could both be the frequency"):
        read_modes(saved("mode,frequency (Hz),period (s)\n1,6.9,0.13"), 2)
    check_frame(saved(with_column(FRAME.replace("mass", "Mass X"), "Mass Y (t)", 20, 18)))
    with pytest.raises(ValueError, match="could both be the frequency"):
        read_modes(saved(with_column(MODES, "other frequency (Hz)", 1.501, 4.251)), 2)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (with_column(MODES, "damping (%)", 2, 3), "column 'damping (%)'"),
        (with_column(MODES, "frequency std (Hz)", 0.1, 0.1), "column 'frequency std (Hz)'"),
        (with_column(MODES, "sensor 9", 2, 3), "column 'sensor 9'"),
        ("temperature,21\n" + MODES, "row 1"),
        (MODES + "# 3,9,1,1\n", "row 4"),
        (MODES + "\ntime (s),acceleration\n0,1\n1,2\n", "rows 6 to 7"),
        ("storey,mode 1,mode 2\nf (Hz),1.5,4.25\ndamping,2,3\n1,0.5,1\n2,1,-0.25", "row 'damping'"),
        (with_column(SHAPES + "f (Hz),4.25,1.5", "height (m)", 4, 7, ""), "column 'height (m)'"),
        (MODES.replace("storey", "phi"), "'phi 1' was taken as storey 1"),
        (with_column(FRAME, "height (m)", 4, 3), "column 'height (m)'"),
        (FRAME + "Total,38,\n", "row 4, 'Total'"),
        (FRAME + "Base,7,\n", "row 4, 'Base'"),
    ],
    ids=lambda value: value[-20:],
)
def test_numbers_that_were_not_used_are_named(text, named, saved):
    check = check_frame if "stiffness" in text else check_modes
    assert named in check(saved(text))


@pytest.mark.parametrize("others", ["zeta (%)", "Q", "h (%),temperature (°C),Q", "std 1,std 2"])
def test_frequencies_alone_may_have_other_columns_beside_them(others, saved):
    values = ",".join("2" for _ in others.split(","))
    modes, said = warned(read_modes, saved(with_column(FREQUENCIES, others, values, values)), 2)
    assert np.isnan(modes.shapes).all()
    assert all(f"column '{other}'" in said for other in others.split(","))


@pytest.mark.parametrize(
    ("values", "danger"),
    [
        (("X", "Y"), "sway in one direction"),
        (("N-S", "E-W"), "sway in one direction"),
        (("first bending", "first torsional"), "sway in one direction"),
        (("Test", "FE"), "measured"),
        (("X", "2nd in X"), None),
        (("my best run", "close to the FE model"), None),
    ],
)
def test_text_that_tells_of_another_kind_of_mode_brings_a_caution(values, danger, saved):
    expected = f"'Kind' says {', '.join(values)}, but every mode was taken as {danger};"
    across = f"storey,mode 1,mode 2\nf (Hz),1.5,4.25\nKind,{','.join(values)}\n1,0.5,1\n2,1,-0.25"
    apart = FREQUENCIES + with_column("mode,1F,2F\n1,0.5,1\n2,1,-0.25", "Kind", *values)
    for text in with_column(MODES, "Kind", *values), across, apart:
        said = check_modes(saved(text))
        assert expected in said if danger else "every mode" not in said


@pytest.mark.parametrize("stiffness", ["Stiffness Y", "ky"])
def test_a_mass_and_a_stiffness_in_two_directions_bring_a_caution(stiffness, saved):
    said = check_frame(saved(FRAME.replace("mass", "Mass X").replace("stiffness", stiffness)))
    assert f"they name two: 'Mass X (t)', '{stiffness} (kN/m)'" in said


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("1;20,5;5.125\n2;18;4.575", "'5.125' under 'k (kN/m)' was read as 5125"),
        ("1;20.5;5,125\n2;18;4,575", "'5,125' under 'k (kN/m)' was read as 5125"),
        ("1;20;5.125\n2;18;4,5", "'5.125' under 'k (kN/m)' was read as 5125"),
        ("1;20;5.125\n2;18;1.004.575", ""),
        ("1;20,125;5125\n2;18,5;4575", ""),
    ],
)
def test_a_mark_that_may_be_decimal_is_read_as_thousands_with_a_caution(rows, doubt, tmp_path):
    (tmp_path / "t.csv").write_text(f"storey;mass (t);k (kN/m)\n{rows}")
    frame, said = warned(read_frame, tmp_path / "t.csv")
    assert frame.stiffnesses[0] == 5_125_000
    assert doubt in said if doubt else not said


@pytest.mark.parametrize(
    "header",
    ["Frequency after (Hz)", "Frequency [Hz] 2010", "Mean frequency (Hz)", "peak_freq_Hz"],
)
def test_a_frequency_with_other_words_is_read_with_a_caution(header, saved):
    for text in MODES, FREQUENCIES + SHAPES, SHAPES + "frequency (Hz),4.25,1.5":
        said = check_modes(saved(text.replace("frequency (Hz)", header)))
        assert f"Taken as the measured frequency: '{header}'" in said


def test_a_plainly_named_table_is_preferred_to_one_with_other_words(saved):
    other = "mode,FE frequency (Hz)\n1,1.8\n2,5\n"
    assert "Not used: the table at row 1" in check_modes(saved(other + MODES))


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("frequency x10 (Hz)", "could multiply or divide"),
        ("frequency (Hz) (rad/s)", "needs a known unit"),
        ("frequency after (s)", "needs a known unit"),
        ("frequency shift (Hz)", "needs one 'frequency' column"),
        ("stiffness per column (kN/m)", "has words that may change its meaning"),
        ("brace stiffness (kN/m)", "has words that may change its meaning"),
    ],
)
def test_words_that_may_change_a_columns_meaning_are_refused(header, cause, saved):
    with pytest.raises(ValueError, match=cause):
        if "stiffness" in header:
            read_frame(saved(FRAME.replace("stiffness (kN/m)", header)))
        else:
            read_modes(saved(MODES.replace("frequency (Hz)", header)), 2)


@pytest.mark.parametrize(
    ("left", "right"),
    [(FRAME + "3,9,9", MODES + ",,,"), (FREQUENCIES, SHAPES), (MODES, MODES.replace("1.5", "1.4"))],
)
def test_a_refusal_of_tables_side_by_side_says_how_to_place_them(left, right, saved):
    path = saved(with_column(left, *(f",{line}" for line in right.splitlines())))
    with pytest.raises(ValueError, match="two tables, put one under the other"):
        read_modes(path, 3)


@pytest.mark.parametrize("phi", ["φ", "Phi_"])
def test_a_phi_is_a_mode_if_the_rows_are_storeys(phi, saved):
    assert check_modes(saved(FREQUENCIES + "\n" + SHAPES.replace("mode ", phi))) == ""


def test_a_spreadsheets_error_is_not_a_comment(saved):
    with pytest.raises(ValueError, match="row 3: '#ref!'"):
        read_frame(saved(FRAME.replace("\n2,", "\n#REF!,")))


def test_a_number_typed_as_text_is_refused_if_its_point_could_mark_thousands(tmp_path):
    book = book_of(a=FRAME)
    book["a"]["C2"] = "5.000"
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(ValueError, match="decimals or thousands"):
        read_frame(tmp_path / "t.xlsx")


@pytest.mark.parametrize("word", ["mass", "sensor", "mode shape A", "DOF"])
def test_shapes_that_cannot_be_placed_are_refused(word, saved):
    with pytest.raises(ValueError, match=f"'{word} 1' does not say which storey"):
        read_modes(saved(MODES.replace("storey", word)), 2)


@pytest.mark.parametrize("between", ["", "\n", "Second table\n", "\n\nSecond table\n\n"])
@pytest.mark.parametrize("tables", [(FRAME, MODES), (MODES, FRAME), (SHAPES, FRAME, FREQUENCIES)])
def test_tables_may_stand_one_under_another(tables, between, saved):
    path = saved(between.join(tables))
    assert check_frame(path) == check_modes(path) == ""


@pytest.mark.parametrize(
    "title",
    [
        "Mass, stiffness and storey data\n",
        "Mass; stiffness; storey data\n\n",
        "Frequency, mode shapes\nYear,2024\nBy the laboratory\n",
    ],
)
def test_a_title_or_a_note_may_have_the_words_of_a_header(title, saved):
    check_frame(saved(title + FRAME))
    check_modes(saved(title + MODES))
    check_frame(saved(FRAME + "\nMass, stiffness from the drawings"))


@pytest.mark.parametrize("title", ["\n", "My test\n", ",My test\n\n"])
@pytest.mark.parametrize(
    "text",
    [
        MODES + "# a comment",
        SHAPES + "f (Hz),4.25,1.5",
        ",mode 1,mode 2\nf (Hz),1.5,4.25\n1,0.5,1\n2,1,-0.25",
        "Mode,Frequency (Hz),Mode shape,\n,,Storey 1,Storey 2" + MODES[MODES.index("\n") :],
        FREQUENCIES + "mode,storey 1,storey 2\n1,0.5,1\n2,1,-0.25",
    ],
    ids=lambda value: value[:20],
)
def test_a_table_need_not_start_in_the_first_column(title, text, saved):
    assert check_modes(saved(title + "".join(f",{line}\n" for line in text.splitlines()))) == ""


def test_tables_may_stand_side_by_side(saved):
    path = saved(with_column(FRAME, *MODES.splitlines()))
    check_frame(path)
    check_modes(path)


def test_a_table_is_found_under_the_tallest_frame(saved):
    tall = FRAME + "".join(f"{k},1,1\n" for k in range(3, 201))
    assert read_modes(saved(tall + MODES), 200).numbers.tolist() == [1, 2]


@pytest.mark.parametrize(
    "header",
    [
        "mode,fn [Hz],storey 1,storey 2",
        "mode,f (Hz),Floor 1 X,Roof (X)",
        "mode,f (Hz),Floor 1 (mm),Floor 2 X [mm]",
        "mode,f_n (Hz),shape at floor 1,shape at roof",
        "Mode,Frequency (Hz),Mode shape,\n,,Storey 1,Storey 2",
        "Mode,Frequency,Normalised mode shape,\nNo.,(Hz),1F,Roof",
        "Mode,Frequency,Storey,\n,Hz,1,2",
        ",,Mode shape,\nMode,Frequency (Hz),Storey 1,Storey 2",
        "Mode,Measured,,\n,Frequency (Hz),Storey 1,Storey 2",
        ",My test\nmode,frequency (Hz),storey 1,storey 2",
    ],
)
def test_headers_of_modes(header, saved):
    assert check_modes(saved(header + MODES[MODES.index("\n") :])) == ""


@pytest.mark.parametrize(
    "header",
    [
        "Story,Mass X (t),Stiffness X (kN/m)",
        "Story,X mass [t],kx (kN/m)",
        "Storey,Floor,\n,mass (t),stiffness (kN/m)",
    ],
)
def test_headers_of_frames(header, saved):
    assert check_frame(saved(header + FRAME[FRAME.index("\n") :])) == ""


def test_a_merged_header_says_which_columns_were_measured(tmp_path):
    rows = "1,1.8,1.5,0.5,1\n2,5,4.25,1,-0.25"
    book = book_of(a=f"Mode,Frequency (Hz),,Mode shape,\n,Model,Measured,Floor 1,Floor 2\n{rows}")
    for cells in "A1:A2", "B1:C1", "D1:E1":
        book["a"].merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    assert "'Frequency (Hz) Model'" in check_modes(tmp_path / "t.xlsx")


@pytest.mark.parametrize("shapes", [SHAPES, "mode,storey 2,storey 1\n2,-0.25,1\n1,1,0.5"])
def test_shapes_may_have_a_sheet_of_their_own(shapes, tmp_path):
    path = tmp_path / "t.xlsx"
    book_of(a=FREQUENCIES, Measured=shapes, FEM=MODELLED, c=FRAME).save(path)
    assert check_frame(path) == ""
    assert "Taken as measured" not in check_modes(path)
    assert warned(read_modes, path, 2)[0].source.shapes == "t.xlsx, sheet 'Measured', row 1"
    book_of(a=FREQUENCIES, b=shapes).save(path)
    assert "Taken as measured: the shapes in the table at row 1 of sheet 'b'" in check_modes(path)


@pytest.mark.parametrize(
    "sheets",
    [
        {"a": FREQUENCIES, "FE model": SHAPES},
        {"a": FREQUENCIES, "FE model of test frame": MODES},
        {"a": FREQUENCIES, "ETABS": "Mode shapes\n0.5,1\n1,-0.25"},
        {"a": FREQUENCIES, "b": SHAPES.replace("storey", "Calculated")},
        {"Measured": FREQUENCIES + "Analytical mode shapes\n" + SHAPES},
    ],
)
def test_a_models_shapes_are_not_taken_for_measurements(sheets, tmp_path):
    book_of(**sheets).save(tmp_path / "t.xlsx")
    modes, said = warned(read_modes, tmp_path / "t.xlsx", 2)
    assert np.isnan(modes.shapes).all() and not modes.source.shapes
    assert "Not used" in said and f"sheet '{list(sheets)[-1]}'" in said


@pytest.mark.parametrize("title", ["FE model", "Sheet2"])
def test_a_complete_table_is_read_whatever_shapes_another_sheet_has(title, tmp_path):
    book_of(**{title: MODELLED, "a": MODES}).save(tmp_path / "t.xlsx")
    assert f"Not used: the table at row 1 of sheet '{title}'" in check_modes(tmp_path / "t.xlsx")


def test_a_models_modes_are_read_with_a_caution_if_there_are_no_others(saved):
    assert "suggests a model's results" in check_modes(saved("Simulated\n" + MODES))


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"a": MODES, "test": SHAPES}, "sheet 'a', row 1 and .* 'test', row 1 both have shapes"),
        ({"a": FREQUENCIES, "Mode shapes": "0.5,1\n1,-0.25"}, "shapes in sheet 'Mode shapes'"),
        ({"a": FREQUENCIES, "b": "mode,1,2\n1,0.5,1\n2,1,-0.25"}, "could be modes or storeys"),
        ({"a": FREQUENCIES[:-7], "b": SHAPES}, "mode 2 has a shape but no frequency"),
        ({"a": MODES + MODES}, "row 1 and .* row 4 both have such a table"),
    ],
)
def test_shapes_on_another_sheet_are_never_dropped(sheets, cause, tmp_path):
    book_of(**sheets).save(tmp_path / "t.xlsx")
    with pytest.raises(ValueError, match=cause):
        read_modes(tmp_path / "t.xlsx", 2)


def test_what_is_hidden_or_on_another_sheet_is_skipped_and_named(tmp_path):
    book = book_of(a=with_column(FRAME + "3,9,9\n", "mass (kg)", 1, 1, 1), old=FRAME, log=RECORD)
    book["a"].row_dimensions[4].hidden = True
    book["a"].column_dimensions["D"].hidden = True
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "t.xlsx")
    said = check_frame(tmp_path / "t.xlsx")
    for part in "column D and row 4 of sheet 'a'", "hidden contents of sheet 'old'", "'log'":
        assert part in said
    book["a"].row_dimensions[2].hidden = True
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(ValueError, match=r"no storey 1 .*hidden column D, row 2"):
        read_frame(tmp_path / "t.xlsx")


@pytest.mark.filterwarnings("ignore::pswarm.structures.FileWarning")
def test_a_fit_repeats_the_files_cautions_and_names_a_table_that_was_passed_over(tmp_path):
    (tmp_path / "f.csv").write_text(with_column(FRAME, "height (m)", 4, 3))
    (tmp_path / "both.csv").write_text(FRAME + MODES)
    modes = read_modes(tmp_path / "both.csv", 2)
    for name, expected in ("f.csv", True), ("both.csv", False):
        said = str(identify(read_frame(tmp_path / name), modes, ["k"], runs=1, starts=0))
        assert ("'height (m)'" in said) == expected
        assert ("The table at both.csv, row 1 was not used" in said) == expected


@pytest.mark.parametrize(
    ("header", "written"),
    [
        ("storey,Weight [kip],k (kip/in)", "storey,weight (kip),stiffness (kip/in)"),
        ("storey,mass_kg,stiffness_kN_m", "storey,mass (kg),stiffness (kN/m)"),
        ("楼层,质量/10³ kg,刚度/(10⁷ N·m⁻¹)", "storey,mass (10^3 kg),stiffness (10^7 N·m^-1)"),
    ],
)
def test_a_frame_is_written_in_the_units_that_it_was_read_in(header, written, tmp_path):
    (tmp_path / "f.csv").write_text(f"{header}\n1,20.125,7.789\n", encoding="utf-8")
    frame = read_frame(tmp_path / "f.csv")
    write_frame(tmp_path / "g.csv", frame)
    assert (tmp_path / "g.csv").read_text("utf-8").splitlines() == [written, "1,20.125,7.789"]
    again = read_frame(tmp_path / "g.csv")
    assert (again.masses, again.stiffnesses) == (frame.masses, frame.stiffnesses)


def test_a_frame_from_no_file_is_written_in_si(tmp_path):
    write_frame(tmp_path / "f.csv", Frame([2e4, 1.8e4], [5e6, 4.5e6]))
    check_frame(tmp_path / "f.csv")


def test_values_are_shown_in_the_files_unit_with_five_digits(tmp_path):
    (tmp_path / "t.csv").write_text(FRAME.replace("kN", "N") + "mode,T (ms)\n1,500\n")
    stiffness = read_frame(tmp_path / "t.csv").source.columns["stiffness"]
    assert stiffness.text(115_500_000 * 1.001) == "115,615,500"
    assert read_modes(tmp_path / "t.csv", 2).source.columns["frequency"].text(8 * np.pi) == "250.00"


@pytest.mark.parametrize("header", ["shape", "Measured mode shape", "phi"])
@pytest.mark.parametrize(
    "cells",
    [
        ("[0.5 1. ]", "[ 1.   -0.25]"),
        ('"[0.5, 1.0]"', '"[np.float64(1.0), np.float64(-0.25)]"'),
        ('"array([5.e-01, 1.e+00])"', '"(1, -0.25)"'),
        ("[0.5;1]", "[[1.] [-0.25]]"),
        ("0.5 1", "1 –0.25"),
    ],
    ids=lambda cells: cells[0],
)
def test_a_shape_may_be_an_array_in_one_cell(header, cells, saved):
    assert not check_modes(saved(with_column(FREQUENCIES, header, *cells)))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("0,4", "is not an array"),
        ("[0,4]", "is not an array"),
        ("[nan 0.4 1]", "has length 3, but there are 2 storeys"),
        ("[0,4 1]", "is not an array of real numbers with decimal points"),
    ],
)
def test_an_array_that_cannot_be_read_is_named_with_its_row_and_the_cause(cell, cause, tmp_path):
    (tmp_path / "t.csv").write_text(f"mode;f (Hz);shape\n1;2,1;\n2;6,2;{cell}\n")
    modes, said = warned(read_modes, tmp_path / "t.csv", 2)
    assert np.isnan(modes.shapes).all() and f"'shape', because '{cell}' in row 3 {cause}" in said


@pytest.mark.parametrize("cell", ["W14x90", "C30", "A1", "windy 3 m/s", "no", "(none)"])
def test_a_column_of_text_brings_no_warning(cell, saved):
    assert not check_modes(saved(with_column(MODES, "remark", cell, cell)))
    assert not check_frame(saved(with_column(FRAME, "section", cell, cell)))


def test_arrays_may_lie_across_the_table_and_have_gaps(saved):
    text = "mode,mode 1,mode 2\nf (Hz),1.5,4.25\nshape,[nan 0.5 1.],"
    modes, _ = warned(read_modes, saved(text), 3)
    np.testing.assert_array_equal(modes.shapes, [[np.nan, 0.5, 1], [np.nan] * 3])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("shape", "[0.4 0.8 1. ]"),  # too many for the frame
        ("shape", '"[0,5 1]"'),
        ("shape", "[0.5+0.1j 1.+0.j]"),
        ("FE shape", "[0.5 1]"),
        ("channels", "[0.5 1]"),
        ("channels", "[nan 1]"),
        ("damping", "2%"),
    ],
)
def test_any_column_that_holds_numbers_is_read_or_named(header, cell, saved):
    modes, said = warned(read_modes, saved(with_column(FREQUENCIES, header, cell, cell)), 2)
    assert np.isnan(modes.shapes).all() and f"column '{header}'" in said
    assert f"column '{header}'" in check_modes(saved(with_column(MODES, header, cell, cell)))
    assert f"column '{header}'" in check_frame(saved(with_column(FRAME, header, cell, cell)))


def test_arrays_outside_the_table_are_named(saved):
    modes, said = warned(read_modes, saved(FREQUENCIES + "\nshapes,[0.5 1],[1 -0.25]"), 2)
    assert np.isnan(modes.shapes).all() and "Not used: row 5" in said


@pytest.mark.parametrize("dash", "‐‑‒–—―−﹣－\x1e")
@pytest.mark.parametrize("number", ["-0.25", "- 0.25", "-2.5E-1", "-2.5 × 10^-1", "-2.5×10-¹"])
def test_every_dash_is_a_minus_sign(dash, number, tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(MODES.replace("-0.25", number.replace("-", dash)), encoding="utf-8")
    assert check_modes(path) == ""


def test_a_dash_may_be_in_a_unit_or_mark_a_gap_but_a_range_is_no_number(saved):
    check_frame(saved(FRAME.replace("kN/m", "kN·m–1") + "\nSurveyed,2019–2020"))
    assert np.isnan(read_modes(saved(MODES.replace("-0.25", "―")), 2).shapes[1, 1])
    with pytest.raises(ValueError, match="not a finite number"):
        read_modes(saved(MODES.replace("4.25", "4–5")), 2)


@pytest.mark.parametrize("basement", ["Floor -1", "Floor –1"])
def test_a_basement_is_not_storey_1(basement, saved):
    with pytest.raises(ValueError, match="'Floor -1' does not say which storey"):
        read_modes(saved(MODES.replace("storey 1", basement)), 2)


LATER = MODES.replace("1.5", "1.4")
OWN_FILE = "measured in one direction at different times, put the earlier one in a file of its own"


@pytest.mark.parametrize(
    "sheets",
    [
        {"Before": MODES, "After": LATER},
        {"2019": FREQUENCIES, "震后": LATER},
        {"a": FREQUENCIES, "Intact": SHAPES, "Damaged": MODELLED},
        {"a": f"March\n{MODES}\nApril\n{LATER}"},
        {"a": MODES + LATER.partition("\n")[2]},
        {"a": MODES + "After\n" + LATER.partition("\n")[2]},
        {"a": with_column(MODES, "frequency after (Hz)", 1.4, 4.2)},
        {"a": with_column(MODES, *(f",{line}" for line in LATER.splitlines()))},
    ],
)
def test_a_refusal_of_two_tests_in_one_file_says_where_the_baseline_goes(sheets, tmp_path):
    book_of(**sheets).save(tmp_path / "t.xlsx")
    with pytest.raises(ValueError, match=OWN_FILE):
        read_modes(tmp_path / "t.xlsx", 2)


def test_a_models_results_are_not_offered_as_a_baseline(tmp_path):
    book_of(**{"FE model": LATER, "Test": MODES}).save(tmp_path / "t.xlsx")
    said = check_modes(tmp_path / "t.xlsx")
    assert "sheet 'FE model'" in said and "baseline" not in said


def test_a_second_test_that_is_passed_over_is_named_with_the_same_advice(saved):
    assert OWN_FILE in check_modes(saved(MODES + LATER.replace("frequency", "later frequency")))
