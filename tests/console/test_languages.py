import re
from pathlib import Path
from string import Formatter

import pytest
from google.protobuf import descriptor_pool

import chartrier.console
from chartrier.console import findings, wording
from chartrier.console.criteria import NAMES
from chartrier.v1 import contract_pb2, profile_pb2
from tests.support.units import unit

ROOT = Path(__file__).parents[2]
PACKAGE = Path(chartrier.console.__file__).parent
SOURCE = "".join(
    path.read_text(encoding="utf-8")
    for kind in ("py", "html")
    for path in PACKAGE.rglob(f"*.{kind}")
)
ENGLISH, FRENCH = wording.messages_in("en"), wording.messages_in("fr")
ADVICE = [key for key in FRENCH if key.startswith("advice.")]
SECTIONS = {key.partition(".")[0] for key in ENGLISH}


def blanks(message):
    forms = [message] if isinstance(message, str) else message
    return [{name for _, name, _, _ in Formatter().parse(form) if name} for form in forms]


def test_both_languages_have_the_same_messages_with_the_same_blanks():
    assert {key: blanks(text) for key, text in FRENCH.items() if key not in ADVICE} == {
        key: blanks(text) for key, text in ENGLISH.items()
    }


def test_every_message_that_a_page_asks_for_exists():
    asked = re.findall(r"""(?:\bt\(|\(\d{3}, )["'](\w+\.\w+)["']""", SOURCE)

    assert len(asked) > 300
    assert {*asked, *(f"criterion.{name}" for name in NAMES)} - ENGLISH.keys() == set()


def test_no_message_is_left_unused():
    looked_up = set(re.findall(r"""(?:term\(|\bf)["'](\w+)(?:["']|\.\{)""", SOURCE))
    named = (key for key in ENGLISH if key[0].islower() and key.split(".")[0] not in looked_up)

    assert [key for key in named if not re.search(f"[\"']{key}[\"']", SOURCE)] == []


def test_every_value_of_the_api_that_a_page_shows_has_its_words():
    enums = [name for name in SECTIONS if name[0].isupper()]
    keys = {
        f"{name}.{value.name.removeprefix(enum.values[0].name.removesuffix('UNSPECIFIED'))}"
        for name in enums
        for enum in [descriptor_pool.Default().FindEnumTypeByName(f"chartrier.v1.{name}")]
        for value in enum.values[1:]
    }
    for entry in (contract_pb2.IngestContract, contract_pb2.AccessContract, profile_pb2.Profile):
        keys |= {f"contract.{field.name}" for field in entry.DESCRIPTOR.fields[5:]}

    assert keys - ENGLISH.keys() == set()


def test_every_code_of_a_finding_has_a_heading(app):
    sources = [*(ROOT / "services").rglob("*.py"), *(ROOT / "src/chartrier/runtime").rglob("*.py")]
    made = r'(?:Finding|finding|note|_preview)\(\s*(?:draft, )?"([A-Z_.]+)"'
    codes = {code for path in sources for code in re.findall(made, path.read_text("utf-8"))}
    for module in ("ingest/codes.py", "referential/draft.py"):
        codes |= {*re.findall(r' = "([A-Z_.]+)"', (ROOT / "services" / module).read_text("utf-8"))}

    with app.test_request_context(headers={"Accept-Language": "fr"}):
        assert {code for code in codes if not findings.heading(code)} == set()
        assert findings.heading("CHECK_MANIFEST.CHECK_MANIFEST_LOOP").endswith("une boucle")
    assert len(codes) > 50


def test_french_says_what_to_do_wherever_a_heading_is_not_enough():
    headed = {key.removeprefix("code.") for key in FRENCH if key.startswith("code.")}
    advised = {key.removeprefix("advice.").split()[0] for key in ADVICE}

    assert advised ^ headed == {"WOULD_ADD", "WOULD_CHANGE", "WOULD_REMOVE", "CANCELLED"}


def test_a_faulty_import_is_explained_in_french_with_the_english_marked_as_such(visitor):
    table = "RuleId,RuleType,RuleValue,RuleDuration,RuleMeasurement\nA,AccessRule,Court,1,SIECLE\n"
    visitor.get("/language/fr")

    refused = visitor.get("/referential/rules").submit("Importer", file=table.encode())

    assert "incorrecte « SIECLE » Écrivez DAY, MONTH ou YEAR" in refused.rows[0]
    for page in (refused, visitor.get("/units/none")):
        (english,) = page.all("//main//*[@lang='en']")
        assert f"Détail technique, en anglais : {english}" in page.text


def test_a_move_s_findings_name_the_unit_and_tell_a_refusal_from_a_warning(archive, visitor):
    archive.ingest(unit("Haut", unit("Bas")), unit("Autre"), kind="filing-plan")
    visitor.get("/language/fr")

    def move(title, parent):
        form = visitor.get(f"/selection/move?unit={archive.id(title)}&find={parent}")
        return form.submit("Reclasser", join=archive.id(parent)).rows[0]

    assert move("Haut", "Bas").startswith("Erreur Haut Le reclassement formerait une boucle Une")
    assert move("Bas", "Autre").startswith("Avertissement Bas Une unité de plan de classement a")


def test_french_punctuation_stays_on_its_line():
    assert [key for key, text in FRENCH.items() if re.search(r" [:;?!»]|« ", "".join(text))] == []


@pytest.mark.parametrize(
    ("accepted", "expected"),
    [
        ("fr-CA,en;q=0.5", ["0 unité", "12 345 unités", "1,5 Mo", "1er févr. 2020"]),
        ("de,en;q=0.8,fr;q=0.5", ["0 units", "12,345 units", "1.5 MB", "1 Feb 2020"]),
    ],
)
def test_numbers_and_dates_follow_the_browser_s_language(app, accepted, expected):
    with app.test_request_context(headers={"Accept-Language": accepted}):
        units = [wording.t("common.units", count) for count in (0, 12345)]
        written = [*units, wording.size(1_500_000), wording.day("2020-02-01")]

    assert [" ".join(text.split()) for text in written] == expected
