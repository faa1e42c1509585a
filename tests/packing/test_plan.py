import openpyxl
import pytest

from chartrier.seda.records import UpdateOperation, text_of
from tests.packing.packages import SAMPLE_PLAN

SKIP_HINT = "Nothing was packed. To leave out what is named, add --skip-faulty."


def identifier(content):
    return text_of(content.get("ArchivalAgencyArchiveUnitIdentifier"))


def test_a_row_gives_a_title_a_description_an_identifier_and_a_level(pack):
    package = pack(SAMPLE_PLAN).package

    assert package.unit("Ressources humaines").content["DescriptionLevel"] == "Series"
    assert package.unit("Candidatures non retenues").content == {
        "DescriptionLevel": "Subseries",
        "Title": ["Candidatures non retenues"],
        "ArchivalAgencyArchiveUnitIdentifier": ["RH.1.2."],
        "Description": ["Lettres ; comptes rendus d'entretien"],
    }
    assert list(package.entries) == ["manifest.xml"]


def test_the_plan_of_a_ministers_office_gives_its_hierarchy(pack, plan):
    rows = """1;Cabinet;;;CAB.;1;0
        2;Secrétariat;;1.;CAB.;1;1
        3;Réunions;;2.;CAB.;2;1
        4;Presse;;3.;CAB.;3;1
        5;Allocutions;;1.;CAB.3.;1;2
        6;Droit civil;;4.;CAB.;4;1
        7;Droit pénal;;5.;CAB.;5;1
        8;Mineurs;;6.;CAB.;6;1
        9;Prisons;;7.;CAB.;7;1
        10;Métiers;;8.;CAB.;8;1
        11;Budget;;9.;CAB.;9;1
        ;;;;;;"""
    packed = pack(plan(rows))

    assert packed.messages == []
    assert packed.package.tree(identifier) == [
        "CAB.",
        *(f"  CAB.{n}." for n in (1, 2, 3)),
        "    CAB.3.1.",
        *(f"  CAB.{n}." for n in range(4, 10)),
    ]
    assert identifier(packed.package.unit("Allocutions").content) == "CAB.3.1."


def test_the_diplomatic_archives_hang_under_a_root_that_has_no_final_dot(pack, plan):
    centre, services = "AFF-ETR.CENT.", "AFF-ETR.CENT.DIR-SER."
    rows = [
        "Archives diplomatiques;;;AFF-ETR;1;0",
        "Administration centrale;;CENT.;AFF-ETR.;1;1",
        f"Cabinets;;CAB.;{centre};1;2",
        f"Cabinets des secrétariats d'État;;CAB-SE.MD.;{centre}CAB.;1;3",
        f"Cabinet du ministre;;CAB-MIN.;{centre}CAB.;2;3",
        f"Directions et services;;DIR-SER.;{centre};2;2",
        f"Inspection générale;;INS.;{services};1;3",
        f"Administration du ministère;;ADM.;{services};2;3",
        *(f"Administration {n};;{n}.;{services}ADM.;{n};4" for n in range(1, 12)),
        f"Affaires politiques et économiques;;APE.;{services};3;3",
        *(f"Affaires politiques {n};;{n}.;{services}APE.;{n};4" for n in (1, 2, 3)),
    ]
    packed = pack(plan("\n".join(f"{n};{row}" for n, row in enumerate(rows, 1))))

    assert packed.messages == []
    assert packed.package.tree(identifier) == [
        "AFF-ETR",
        f"  {centre}",
        f"    {centre}CAB.",
        f"      {centre}CAB.CAB-SE.MD.",
        f"      {centre}CAB.CAB-MIN.",
        f"    {services}",
        f"      {services}INS.",
        f"      {services}ADM.",
        *(f"        {services}ADM.{n}." for n in range(1, 12)),
        f"      {services}APE.",
        *(f"        {services}APE.{n}." for n in (1, 2, 3)),
    ]


def test_a_parent_may_stand_anywhere_and_rank_orders_siblings(pack, plan):
    rows = "1;Last;;1.;A.;;1\n2;Tenth;;2.;A.;1.0E+01;1\n3;Second;;3.;A.;2,0;1\n4;Root;;A.;;1;3"

    assert pack(plan(rows)).package.tree() == ["Root", "  Second", "  Tenth", "  Last"]


def test_only_one_final_dot_is_ignored(pack, plan):
    rows = "1;Root;;A.;;1;0\n2;Dot;;.;A.;1;1\n3;Sibling;;1.;A.;2;1"

    assert pack(plan(rows)).package.tree(identifier) == ["A.", "  A..", "  A.1."]


def test_roots_need_no_identifier(pack, plan):
    assert pack(plan("1;One;;;;1;0\n2;Two;;;;2;0")).package.tree() == ["One", "Two"]


FAULTY = """1;Root;;A.;;1;0
    2;Orphan;;1.;B.;1;1
    3;Under the orphan;;1.;B.1.;1;2
    4;Twin;;2.;A.;1;1
    5;Other twin;;2;A.;2;1
    6;;;3.;A.;3;1
    7;Own parent;;;A.;4;1
    8;Unranked;;4.;A.;first;1
    9;Split;in;two;5.;A.;5;1
    10;Sound;;6.;A.;6;1"""
FAULTS = [
    'line 3, serie: No row has the identifier "B.". Correct it, or add that row.',
    'line 4, serie: It hangs under "B.1.", which is left out.',
    'line 5, cote: "A.2." is also the identifier of line 6. Change one cote.',
    'line 6, cote: "A.2" is also the identifier of line 5. Change one cote.',
    "line 7, nom: The title is empty. Give it one.",
    'line 8, cote: With no cote, "A." would hang under itself.',
    'line 9, rang: "first" is not a whole number.',
    "line 10: The row has 8 cells under 7 headings.",
]


def test_every_faulty_row_is_named_at_once_and_nothing_is_packed(pack, plan):
    packed = pack(plan(FAULTY))

    assert packed.package is None
    for message, expected in zip(packed.messages[:-1], FAULTS, strict=True):
        assert message.startswith(f"plan.csv, {expected}")
    assert packed.messages[-1] == SKIP_HINT


def test_faulty_rows_are_left_out_on_request_and_still_named(pack, plan):
    packed = pack(plan(FAULTY), "--skip-faulty")

    assert packed.package.tree() == ["Root", "  Sound"]
    for message, expected in zip(packed.messages, FAULTS, strict=True):
        assert message.startswith(f"left out: plan.csv, {expected}")


@pytest.mark.parametrize("rows", ["", "1;Orphan;;1.;B.;1;1"])
def test_a_plan_with_no_sound_row_makes_no_package(pack, plan, rows):
    packed = pack(plan(rows), "--skip-faulty")

    assert packed.package is None
    assert packed.messages[-2] == "plan.csv: The plan has no row that can be packed."


def test_a_dot_that_a_spreadsheet_dropped_is_pointed_out(pack, plan):
    packed = pack(plan("1;Root;;20.;;1;0\n2;Child;;1;20;1;1"))

    assert packed.package.tree(identifier) == ["20.", "  201"]
    assert packed.messages == [
        'note: plan.csv, line 3, serie: It has no final dot, so the identifier is "201". '
        'For "20.1", add one.'
    ]


def test_a_plan_saved_another_way_gives_the_same_units(pack, tmp_path):
    text = SAMPLE_PLAN.read_text(encoding="utf-8").replace(" ; ", ", ")
    book = openpyxl.Workbook()
    for line in text.replace('"', "").splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(";")])
    book.save(tmp_path / "plan.xlsx")
    (tmp_path / "windows.csv").write_bytes(f"Plan\r\n{text}".replace(";", ",").encode("cp1252"))
    (tmp_path / "unicode.txt").write_bytes(text.replace(";", "\t").encode("utf-16"))

    for name in ("plan.xlsx", "windows.csv", "unicode.txt"):
        assert pack(tmp_path / name).package.tree() == pack(SAMPLE_PLAN).package.tree()


def test_a_file_that_is_no_plan_is_refused_with_the_reason(pack, folder):
    files = folder({"a.pdf": b"%PDF-1.4", "b.csv": "nom;cote\nRoot;A."})

    assert pack(files / "a.pdf").messages[0].startswith("a.pdf: The file is a PDF.")
    assert "The column serie is missing" in pack(files / "b.csv").messages[0]


def test_every_root_hangs_under_each_stored_parent_that_is_named(pack, plan):
    options = ("--parent", "abc", "--parent-field", "Title=A = B")
    package = pack(plan("1;One;;A.;;1;0\n2;Two;;B.;;2;0\n3;Child;;1.;B.;1;1"), *options).package

    stored = [UpdateOperation("abc"), UpdateOperation(key="Title", value="A = B")]
    assert package.stored_parents("One") == package.stored_parents("Two") == stored
    assert package.stored_parents("Child") == []


def test_a_plan_deeper_than_the_call_stack_is_packed(pack, plan):
    rows = (f"{n};Level {n};;1.;{'1.' * n};1;{n}" for n in range(1100))

    assert pack(plan("\n".join(rows))).package.tree()[-1] == "  " * 1099 + "Level 1099"


@pytest.mark.parametrize("heading", ["DUA", "Sort final", "Règle", "Management.HoldRule.Rule"])
def test_a_column_about_retention_is_never_dropped(pack, tmp_path, heading):
    table = tmp_path / "plan.csv"
    table.write_text(f"nom;cote;serie;Graduation;{heading}\nPlan;RH.;;x;50\n", encoding="utf-8")

    packed = pack(table, "--skip-faulty")

    assert packed.package is None
    assert heading in packed.messages[0] and "Graduation" not in str(packed.messages)
