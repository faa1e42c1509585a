import pytest

from chartrier.client.connection import SERVICES
from chartrier.runtime.service import find_service
from tests.support.programs import ROOT
from tools import generate_docs


@pytest.mark.parametrize("page", generate_docs.PARTS)
def test_the_generated_part_of_a_page_is_current(page):
    if page == "docs/api.md":
        pytest.importorskip("grpc_tools", reason="the protobuf compiler comes with `make lint`")

    is_current = (ROOT / page).read_text() == generate_docs.current(page)

    assert is_current, "Run `make protos`."


def test_every_setting_is_described_in_the_manuals():
    manuals = "".join((ROOT / "docs" / page).read_text() for page in ("operations.md", "ingest.md"))
    for service in SERVICES:
        for name, field in find_service(service).settings.model_fields.items():
            assert field.description, name
            assert f"| `CHARTRIER_{name.upper()}` |" in manuals, name
