"""Anybody can seal a token, so each list checks the key inside."""

from itertools import product

from chartrier.client import CallError
from chartrier.runtime.messages.paging import Page
from chartrier.v1 import access_pb2, approval_pb2, operation_pb2, referential_pb2, register_pb2
from tests.elimination.procedure import request_destruction
from tests.support.units import due, unit

ID = "00000000-0000-0000-0000-000000000000"
KEYS_OF_NO_LIST = [
    *(None, {}, 1.5, True, -1, 2**63, "\0", [], [[], []], [1, 1], [-1, "a"], [1, "\0"]),
    *(["no id", "a"], [ID, "\0"], [ID, None], ["2020-01-01T00:00:00+23:00", "a"]),
]


def test_a_resealed_token_whose_key_cannot_be_the_lists_is_an_invalid_argument(archive):
    archive.ingest(unit("File", due(2010)))
    client = archive.client
    given = {
        "selection": {"all": True},
        "unit_id": archive.id("File"),
        "destruction_request_id": request_destruction(archive),
        "part": "PART_RULES",
    }
    calls = [(client.access.SearchUnits, by_date, [ID, "no date"]) for by_date in _by_date(given)]
    for stub, module in (
        (client.access, access_pb2),
        (client.register, register_pb2),
        (client.referential, referential_pb2),
        (client.approval, approval_pb2),
        (client.operations("ingest"), operation_pb2),
    ):
        (service,) = module.DESCRIPTOR.services_by_name.values()
        lists = [m for m in service.methods if "page_token" in m.input_type.fields_by_name]
        assert lists
        for method, key in product(lists, KEYS_OF_NO_LIST):
            fields = {name: given[name] for name in given.keys() & method.input_type.fields_by_name}
            request = getattr(module, method.input_type.name)(page_size=1, **fields)
            calls.append((getattr(stub, method.name), request, key))

    assert [call[1:] for call in calls if not _refuses(*call)] == []


def _by_date(given):
    for order in ("start_date", "end_date desc"):
        yield access_pb2.SearchUnitsRequest(
            selection=given["selection"], order_by=order, page_size=1
        )


def _refuses(method, request, key):
    request.page_token = Page(request).cut([key, key], lambda row: row)[1]
    try:
        method(request)
    except CallError as error:
        return (error.code.name, error.field) == ("INVALID_ARGUMENT", "page_token")
    return False
