"""Short forms for declaring tables. Queries are plain SQL; Alembic reads the declarations."""

from typing import Any

import sqlalchemy as sa


def column(name: str, kind: Any, **options: Any) -> sa.Column[Any]:
    """A column that is never null, unless it says so."""
    return sa.Column(name, kind, **{"nullable": False, **options})


def key(name: str, kind: Any) -> sa.Column[Any]:
    """A part of the primary key."""
    return column(name, kind, primary_key=True, autoincrement=False)


def moment(name: str) -> sa.Column[Any]:
    """A time that is, by default, that of the insert."""
    return column(name, sa.DateTime(timezone=True), server_default=sa.text("clock_timestamp()"))
