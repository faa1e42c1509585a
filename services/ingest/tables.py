"""The tables of the ingest service."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from chartrier.runtime.database.columns import column, key, moment

metadata = sa.MetaData()

# Written before the first byte and deleted after the last, so that a crash strands no file.
sa.Table(
    "uploads",
    metadata,
    key("tenant", sa.Integer),
    key("operation_id", sa.Text),
    # Its last sign of life or, once its operation has completed, the last look for leftovers.
    moment("touch_time"),
    # Once set, no operation can be started on this upload.
    column("abandoned", sa.Boolean, server_default="false"),
)

sa.Table(
    "receipts",
    metadata,
    key("tenant", sa.Integer),
    key("operation_id", sa.Text),
    # The version and the identifiers of the request, which its reply repeats.
    column("header", JSONB, nullable=True),
    # Ingest's own findings when it last asked for a deposit. While null, none can be accepted.
    column("warnings", sa.LargeBinary, nullable=True),
    # The findings of an ingest that has decided to store nothing. Both go when it completes.
    column("withdrawal", sa.LargeBinary, nullable=True),
    # Once it has completed, if it was accepted: the ids and versions of access's answer.
    column("answer", sa.LargeBinary, nullable=True),
)

sa.Table(
    "reply_pages",
    metadata,
    key("tenant", sa.Integer),
    key("operation_id", sa.Text),
    key("subject", sa.Text),
    key("position", sa.Integer),
    # Compressed JSON: manifest ids, each with the id that it was given.
    column("entries", sa.LargeBinary),
)

# The id in the mark of this archive's object store.
sa.Table("store", metadata, key("only_row", sa.Boolean), column("id", sa.Text))
