import datetime as dt
import zipfile

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH

import reopt_gnn as rg
from reopt_gnn.io.tables import sheet_xml

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")


@pytest.fixture
def sheet():
    sheet = Workbook().active
    sheet.append(["id", "x", "y", "demand", "opens", "closes", "note"])
    sheet.append(["depot", 0, 0])
    sheet.append(["A", 3, 4, 1.5, dt.time(8, 30), dt.timedelta(hours=25)])
    sheet.append([7, 6, 8, 2])
    return sheet


@pytest.fixture
def read(tmp_path):
    def read(sheet, *edits):
        """Each edit replaces a piece of the XML, to give what other programs write."""
        sheet.parent.save(saved := tmp_path / "saved.xlsx")
        with zipfile.ZipFile(saved) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
            for name in old.namelist():
                xml = old.read(name).decode().replace(" />", "/>")
                for edit in edits if "sheet1" in name else ():
                    assert edit[0] in xml
                    xml = xml.replace(*edit)
                new.writestr(name, xml)
        return rg.read_stops(tmp_path / "a.xlsx", 5, speed=30)

    return read


def test_a_workbook_gives_what_its_cells_show(sheet, read):
    sheet["A4"].number_format = '"C-"000'
    sheet.move_range("A1:G4", rows=2, cols=1)
    sheet["A1"] = "Tuesday"
    sheet.merge_cells("A1:H1")
    instance = read(sheet)
    assert (instance.ids, instance.demands.tolist()) == (("depot", "A", "C-007"), [0, 1.5, 2])
    assert instance.windows[1].tolist() == [510, 1500]


def test_a_merged_cell_counts_in_each_of_its_rows(sheet, read, tmp_path):
    sheet.merge_cells("E3:E4")
    sheet.merge_cells("F3:F4")
    instance = read(sheet)
    assert instance.windows[2].tolist() == [510, 1500]
    plan = Workbook().active
    for row in (["vehicle", "id"], ["Van", "A"], [None, 7]):
        plan.append(row)
    plan.merge_cells("A2:A3")
    plan.parent.save(tmp_path / "plan.xlsx")
    assert rg.read_plan(tmp_path / "plan.xlsx", instance).routes == [[1, 2]]


@pytest.mark.parametrize("is_mac", [False, True])
def test_a_time_after_midnight_is_no_date_and_a_date_is_one(sheet, read, is_mac):
    sheet.parent.epoch = MAC_EPOCH if is_mac else sheet.parent.epoch
    sheet["F3"], sheet["F3"].number_format = 1 + 2 / 24, "h:mm"
    instance = read(sheet)
    assert (instance.windows[1].tolist(), instance.midnight) == ([510, 1560], None)
    sheet["E3"], sheet["F3"] = dt.datetime(2026, 3, 2, 23), dt.datetime(2026, 3, 3, 1)
    assert read(sheet).clock(1500) == "2026-03-03 01:00:00"


def test_a_cell_whose_value_is_not_in_the_file_is_an_error(sheet, read):
    sheet["G3"] = "=1+1"  # In a column that is not used.
    sheet["F4"] = "=F3"
    with pytest.raises(rg.InputError, match="line 4: the formula under 'closes' was saved without"):
        read(sheet)
    assert read(sheet, ("<f>F3</f><v/>", "<f>F3</f><v>600</v>"), *NO_TIMES).windows[2, 1] == 600
    assert read(sheet, ('<c r="F4">', '<c r="F4" t="str">')).windows[2, 1] == float("inf")
    sheet["F4"], sheet["A4"] = None, "#REF!"
    with pytest.raises(rg.InputError, match="line 4: the cell under 'id' shows the error #REF!"):
        read(sheet)


NO_TIMES = (
    ('r="E3" s="1" t="n"><v>0.', 'r="E3"><v>500.'),
    ('r="F3" s="2" t="n"><v>1.', 'r="F3"><v>900.'),
)


def test_hidden_rows_are_left_out_and_hidden_columns_are_not(sheet, read):
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["B"].hidden = True
    with pytest.warns(rg.InputWarning) as caught:
        assert read(sheet).ids == ("depot", "A")
    assert ["hidden columns" in str(one.message) for one in caught] == [True, False]


def test_styled_empty_cells_do_not_count_towards_the_limits(sheet, read, monkeypatch):
    for row in range(1, 2100):
        sheet.cell(row, 16384).font = Font(bold=True)
    sheet.cell(2100, 1, "B"), sheet.cell(2100, 2, 1), sheet.cell(2100, 3, 1), sheet.cell(2100, 4, 1)
    for name, value in (("MAX_BYTES", 20_000), ("MAX_ROWS", 5), ("BLOCK", 1000)):
        monkeypatch.setattr(sheet_xml, name, value)
    assert read(sheet).ids == ("depot", "A", "7", "B")
    monkeypatch.setattr(sheet_xml, "MAX_SPARSE_CELLS", 10)
    with pytest.raises(rg.InputError, match="unpacks to more"):
        read(sheet)
    monkeypatch.undo()
    monkeypatch.setattr(sheet_xml, "MAX_ROWS", 4)
    with pytest.raises(rg.InputError, match="limit of 4 rows"):
        read(sheet)


def test_tags_may_have_a_prefix_and_cells_no_reference(sheet, read):
    edits = [("<", "<x:"), ("<x:/", "</x:"), ("xmlns=", "xmlns:x=")]
    edits += [(f' r="{column}4"', "") for column in "ABCD"]
    assert read(sheet, *edits).demands.tolist() == [0, 1.5, 2]


@pytest.mark.parametrize(
    "edit", [("</sheetData>", ""), ("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet')]
)
def test_a_damaged_workbook_is_refused(sheet, read, edit):
    with pytest.raises(rg.InputError, match=r"a\.xlsx: is no workbook, or a damaged one"):
        read(sheet, edit)
