from google.protobuf.json_format import MessageToDict

from chartrier.client import pages
from chartrier.runtime.database.connections import Database
from chartrier.runtime.settings import Settings
from chartrier.services.access.register.symbolic import compute_due
from chartrier.v1 import register_pb2 as pb
from tests.support.units import due, file, sharing, under, unit

TEN_BYTES = b"123456789\n"


def figures(volume):
    return volume.units, volume.object_groups, volume.objects, volume.bytes


def symbolic_history(archive, agency, **period):
    request = pb.ListSymbolicHoldingsRequest(originating_agency=agency, page_size=1, **period)
    listed = pages(archive.client.register.ListSymbolicHoldings, request)
    return [figures(line.volume) for page in listed for line in page.holdings]


def compute(archive):
    started = archive.client.register.ComputeSymbolicHoldings(pb.ComputeSymbolicHoldingsRequest())
    archive.done(started.operation)


def test_filing_plans_count_and_holding_schemes_do_not(archive):
    archive.ingest(unit("Scheme"), kind="holding-scheme")
    archive.ingest(unit("Plan", unit("Series")), kind="filing-plan")
    archive.ingest(unit("Item", file(content=TEN_BYTES)), agency="B")

    assert archive.register() == {"A": (2, 0, 0, 0), "B": (1, 1, 1, 10)}


def test_an_ingest_shows_each_operation_that_touched_it(archive):
    ingest = archive.ingest(
        unit("Early", due(2010), file(content=TEN_BYTES)), unit("Late", due(2015)), unit("Kept")
    )
    first = archive.done(archive.start_elimination(date="2012-01-01"))
    second = archive.done(archive.start_elimination())

    (accession,) = archive.client.register.ListAccessions(pb.ListAccessionsRequest()).accessions
    (holdings,) = archive.client.register.ListHoldings(pb.ListHoldingsRequest()).holdings

    assert [(line.operation_id, figures(line.change)) for line in accession.lines] == [
        (ingest.id, (3, 1, 1, 10)),
        (first.id, (-1, -1, -1, -10)),
        (second.id, (-1, 0, 0, 0)),
    ]
    assert figures(accession.deleted) == figures(holdings.deleted) == (2, 1, 1, 10)
    assert figures(accession.remaining) == figures(holdings) == (1, 0, 0, 0)
    assert MessageToDict(accession)["ingestContractId"] == "IC"


def test_what_a_transfer_says_of_itself_stays_in_the_register_while_it_has_holdings(archive):
    said = {"LegalStatus": "Public Archive", "AcquisitionInformation": "Versement"}
    archive.ingest(unit("First", due(2010)), unit("Second", due(2010)), metadata=said)

    def recorded():
        (accession,) = archive.client.register.ListAccessions(pb.ListAccessionsRequest()).accessions
        return MessageToDict(accession.metadata)

    archive.eliminate("First")
    assert recorded() == said
    archive.eliminate("Second")
    assert recorded() == {}


def test_a_shared_group_counts_for_the_ingest_that_created_it_until_its_last_unit_goes(archive):
    archive.ingest(unit("First", due(2010), file(content=TEN_BYTES)))
    group = archive.units()["First"].object_group_id
    archive.ingest(unit("Second", due(2010), sharing(group)), agency="B")

    archive.eliminate("First")
    assert archive.register() == {"A": (0, 1, 1, 10), "B": (1, 0, 0, 0)}

    archive.eliminate("Second")
    assert archive.register() == {"A": (0, 0, 0, 0), "B": (0, 0, 0, 0)}


def test_symbolic_holdings_count_other_agencies_units_below_and_keep_their_history(archive):
    shared = file(content=TEN_BYTES)
    archive.ingest(unit("Plan", unit("Own")), kind="filing-plan")
    archive.ingest(unit("File", under("Plan"), due(2010), shared, unit("Item", shared)), agency="B")

    compute(archive)
    archive.eliminate("Item")
    compute(archive)

    assert symbolic_history(archive, "A") == [(1, 1, 1, 10), (2, 1, 1, 10)]
    assert symbolic_history(archive, "B") == [(0, 0, 0, 0), (0, 0, 0, 0)]
    assert len(symbolic_history(archive, "A", since="2020-01-01", until="8999-01-01")) == 2
    assert symbolic_history(archive, "A", until="2020-01-01") == []
    assert symbolic_history(archive, "A", since="8999-01-01") == []


def test_symbolic_holdings_are_computed_once_in_each_period(archive, platform, sql, tenant):
    archive.ingest(unit("File"))
    database = Database("access", Settings(database_url=platform.postgres.url, store_url=""))
    try:
        compute_due(database, 3600)
        assert symbolic_history(archive, "A") == []

        sql.execute(
            "UPDATE access.deposits SET time = time - '2h'::interval WHERE tenant = %s", [tenant]
        )
        compute_due(database, 3600)
        compute_due(database, 3600)
    finally:
        database.close()

    assert symbolic_history(archive, "A") == [(0, 0, 0, 0)]


def test_the_register_weighs_the_objects_that_a_contract_does_not_let_be_read(archive):
    archive.ingest(unit("File", file(content=TEN_BYTES)))

    reader = archive.under_contract(DataObjectVersion=["Thumbnail"])

    assert (list(reader.get("File").objects), reader.register()) == ([], {"A": (1, 1, 1, 10)})
