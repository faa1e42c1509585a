from datetime import date

import pytest

from chartrier.retention.management import (
    BlockedRule,
    DeclaredRule,
    HoldTerms,
    Management,
    Property,
)
from chartrier.retention.rules import Category
from chartrier.seda.records import UpdateOperation

NAME = "ArchiveUnitMetadata.json"


def test_vitam_father_attaches_the_folder_that_holds_the_file(pack, folder):
    justice = {
        "id": "abc",
        "Title": [{"value": "Justice", "lang": "fr"}],
        "DescriptionLevel": "RecordGrp",
    }
    by_key = {"MetadataName": "Title", "MetadataValue": "Pay"}
    files = {NAME: {"VitamFather": [justice]}, f"Sub/{NAME}": {"VitamFather": [by_key]}}
    package = pack(folder(files), "--parent", "abc").package

    assert package.tree() == ["Records", "  Sub"]
    assert package.stored_parents("Records") == [UpdateOperation("abc")]
    assert package.stored_parents("Sub") == [UpdateOperation(key="Title", value="Pay")]


def test_descriptive_fields_stand_in_content_or_beside_it(pack, folder):
    described = {
        "Content": {"Title": [{"value": "Paie", "lang": "fr"}], "Shelf": "B4"},
        "DescriptionLevel": "File",
        "StartDate": 2010,
        "Tag": "pay",
        "Description": None,
    }
    packed = pack(folder({NAME: described}))

    assert packed.package.unit("Paie").content == {
        "DescriptionLevel": "File",
        "Title": [{"@xml:lang": "fr", "#text": "Paie"}],
        "Tag": ["pay"],
        "StartDate": "2010",
        "Shelf": ["B4"],
    }
    assert packed.messages == [
        f"note: Records/{NAME}, Shelf: SEDA has no such field. It is kept as an extension."
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_file_is_read_as_windows_saves_it(pack, folder, encoding):
    files = {NAME.lower(): '{\r\n"Title": "Été"}\r\n'.encode(encoding)}

    assert pack(folder(files)).package.tree() == ["Été"]


def test_decomposed_accents_are_composed(pack, folder):
    files = {NAME: {"Title": {"value": "E\u0301te\u0301", "lang": "fr"}}}

    assert pack(folder(files)).package.tree() == ["\xc9t\xe9"]


def test_a_management_block_is_declared_on_the_folder(pack, folder):
    stated = {
        "AppraisalRule": {
            "Rule": "A",
            "StartDate": "2010-01-01",
            "FinalAction": "Destroy",
            "RefNonRuleId": "B",
        },
        "AccessRule": {"PreventInheritance": True},
        "ReuseRule": {"PreventInheritance": "false"},
        "HoldRule": {"Rules": [{"Rule": "H", "HoldReason": "Trial", "PreventRearrangement": True}]},
        "NeedAuthorization": True,
    }
    package = pack(folder({NAME: {"Management": stated}})).package

    assert package.unit("Records").management == Management(
        (
            DeclaredRule(Category.APPRAISAL, "A", date(2010, 1, 1)),
            DeclaredRule(
                Category.HOLD, "H", hold=HoldTerms(reason="Trial", prevent_rearrangement=True)
            ),
        ),
        (
            Property(None, "NeedAuthorization", "true"),
            Property(Category.APPRAISAL, "FinalAction", "Destroy"),
        ),
        (BlockedRule(Category.APPRAISAL, "B"),),
        frozenset({Category.ACCESS}),
    )


def test_names_actions_flags_and_plain_days_may_be_spelt_otherwise(pack, folder):
    block = {"rule": "A", "start date": "31/12/2010", "finalaction": "destroy"}
    stated = {"appraisalRule": block, "AccessRule": {"PreventInheritance": "oui"}}
    package = pack(folder({NAME: {"management": stated, "endDate": "2010/12/01"}})).package

    records = package.unit("Records")
    assert records.content["EndDate"] == "2010-12-01"
    assert records.management == Management(
        (DeclaredRule(Category.APPRAISAL, "A", date(2010, 12, 31)),),
        (Property(Category.APPRAISAL, "FinalAction", "Destroy"),),
        prevented=frozenset({Category.ACCESS}),
    )


def appraisal(**fields):
    return {"Management": {"AppraisalRule": fields}}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{\n"Title": }', "line 2: The file is not JSON"),
        ('{"Title": "a",}', "a comma stands before the closing bracket"),
        ("", "The file is empty"),
        ("[]", "The file is not an object"),
        ('{"Tag": "a", "Tag": "b"}', "Tag is stated twice"),
        ({"Tag": "a", "Content": {"Tag": "b"}}, '"Tag" is stated twice'),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ({"Managment": {}}, '"Managment" is not a field here. Did you mean Management?'),
        ({"HoldRule": {"Rule": "H"}}, '"HoldRule" is misplaced. Rules go in Management'),
        ({"Content": {"Management": {}, "Title": "a"}}, 'Content: "Management" is misplaced'),
        ({"Management": {"HoldRules": {}}}, "Did you mean HoldRule?"),
        (appraisal(Rule="A"), "FinalAction"),
        (appraisal(Rule="A", FinalAction="Burn"), "Use one of: Keep, Destroy."),
        (appraisal(StartDate="2010-01-01", FinalAction="Keep"), "names no rule."),
        (appraisal(Rule="\x1b[2J"), '"\ufffd[2J" holds the control character U+001B.'),
        (appraisal(Rule=" ", FinalAction="Keep"), "names no rule."),
        (appraisal(Rule="A", StartDate="01/12/2010"), "could be 2010-12-01 or 2010-01-12."),
        (appraisal(Rule="A", StartDate="9000-01-01", FinalAction="Keep"), "is too late"),
        (appraisal(Rule=["A", "B"]), 'Management.AppraisalRule.Rule: ["A", "B"] is not a text'),
        (appraisal(PreventInheritance="maybe"), "is neither true nor false."),
        (appraisal(RefNonRuleId="", FinalAction="Keep"), "RefNonRuleId: It is empty."),
        ({"StartDate": "01/12/2010"}, 'StartDate: "01/12/2010" is not valid'),
        ({"StartDate": "2012", "EndDate": "2010"}, 'EndDate: "2010" is before the StartDate'),
        ({"DescriptionLevel": "Box"}, "DescriptionLevel"),
        ({"Title": " "}, "The unit has no title."),
        ({"Title": "a\x00b"}, "XML cannot hold the character U+0000."),
        ({"VitamFather": [{"Title": "Justice"}]}, "names no one parent. Give its id"),
    ],
)
def test_a_bad_metadata_file_is_explained_and_never_left_out(pack, folder, document, message):
    packed = pack(folder({NAME: document}), "--skip-faulty")

    assert packed.package is None
    assert packed.messages[0].startswith(f"Records/{NAME}")
    assert message in packed.messages[0]


def test_a_holding_scheme_takes_no_management_block(pack, folder):
    files = {NAME: appraisal(FinalAction="Keep")}
    packed = pack(folder(files), sender=("--ingest-contract", "IC-1", "--kind", "holding-scheme"))

    assert packed.package is None
    assert "Management: A holding scheme carries no rules." in packed.messages[0]


def test_a_misnamed_metadata_file_is_pointed_out(pack, folder):
    packed = pack(folder({f"{NAME}.txt": {"Title": "Pay"}}))

    assert packed.package.tree() == ["Records", f"  {NAME}.txt"]
    assert packed.messages[0].endswith(f"To describe its folder, name it {NAME}.")
