"""Criteria on what operations have done to a unit: its ingest, its changes and its verdicts."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from chartrier.errors import not_found
from chartrier.runtime.database.queries import (
    TENANT,
    Select,
    Test,
    any_row,
    for_each,
    hashed,
    holds,
    in_tenant,
    look_up,
    one_of,
    rows_of,
    texts,
)

from ...tables import (
    analyses,
    cards,
    deposits,
    tallies,
    unit_events,
    unit_verdicts,
    units,
    verdicts,
)
from ..criteria import (
    Criterion,
    Lead,
    Rank,
    Stretch,
    any_of,
    lead_on,
    listed_by,
    on_column,
    on_unit,
)
from ..plans import Selected
from ..view import View
from .ranges import Bounds


def ingested_by(ingest_ids: Collection[str]) -> Criterion:
    """The units of an ingest are one run of ids."""
    these, deposit = texts(ingest_ids), deposits.c
    found = on_column(lambda table: one_of(table.c.ingest_id, these), tallies, cards)
    runs = in_tenant(deposits).where(
        one_of(deposit.ingest_id, these), deposit.lowest_unit_id.is_not(None)
    )
    lowest = runs.add_columns(deposit.lowest_unit_id).order_by(deposit.lowest_unit_id)
    highest = runs.add_columns(deposit.highest_unit_id).order_by(deposit.highest_unit_id.desc())
    span = units.c.id.between(lowest.limit(1).scalar_subquery(), highest.limit(1).scalar_subquery())
    stretch = Stretch(units.c.id, sa.and_(units.c.tenant == TENANT, span))
    if len(ingest_ids) == 1:
        lead = lead_on(Rank.STREAM, units, sa.and_(stretch.where, found.each))
    else:
        run = runs.add_columns(deposits).subquery()
        of_one = in_tenant(units, units.c.id).where(
            units.c.id.between(run.c.lowest_unit_id, run.c.highest_unit_id),
            units.c.ingest_id == run.c.ingest_id,
        )
        lead = Lead(Rank.STREAM, for_each(run, of_one))
    return replace(found, leads=(lead,), stretch=stretch)


def require_ingests(view: View, ingest_ids: Collection[str], place: str) -> None:
    """One of which the caller sees no unit does not exist for the caller."""
    stored = in_tenant(deposits, deposits.c.ingest_id).where(
        one_of(deposits.c.ingest_id, texts(ingest_ids)), deposits.c.answer.is_not(None)
    )
    found = {ingest_id for (ingest_id,) in view.run(stored)}
    if view.hides_units:
        found = {each for each in found if Selected(view, ingested_by([each])).exists()}
    if unknown := set(ingest_ids) - found:
        message = f'No ingest "{min(unknown)}" has stored anything in tenant {view.tenant}.'
        raise not_found(message, place)


def changed_by(view: View, operation_ids: Collection[str]) -> Criterion:
    is_theirs = one_of(unit_events.c.operation_id, texts(operation_ids))
    touched = rows_of(unit_events, unit_events.c.unit_id).where(
        is_theirs, holds(unit_events.c.tenant == TENANT)
    )
    lead = Lead(Rank.STREAM, touched, is_exact=not view.hides_objects)
    has_event = any_row(events_shown(view).where(holds(is_theirs)))
    return any_of([ingested_by(operation_ids), on_unit(has_event, lead)])


def changed(view: View, times: Bounds) -> Criterion:
    return on_unit(times.holding(events_shown(view).add_columns(sa.func.count()).scalar_subquery()))


def events_shown(view: View) -> Select:
    """Those of a row of `units`."""
    return in_tenant(unit_events).where(unit_events.c.unit_id == units.c.id, view.shows_event())


def analysis_number(view: View, analysis_id: str, place: str) -> int:
    """Another contract's analysis exists for the caller only through a unit that it may see."""
    stored = in_tenant(analyses, analyses.c.number, analyses.c.contract_id)
    for number, made_under in view.run(stored.where(analyses.c.id == analysis_id)).fetchall():
        if view.call.contract_id in ("", made_under) or Selected(view, judged([number])).exists():
            return int(number)
    message = f'No analysis "{analysis_id}" has recorded verdicts in tenant {view.tenant}.'
    raise not_found(message, place)


def judged(numbers: Sequence[int], test: Test | None = None) -> Criterion:
    """One of these analyses recorded a verdict, which passes the test on `verdicts`."""
    judging = unit_verdicts.c
    these = sa.literal(list(numbers), ARRAY(sa.BigInteger))
    is_one = len(numbers) == 1
    recorded = in_tenant(unit_verdicts, judging.unit_id).where(
        judging.analysis == numbers[0] if is_one else one_of(judging.analysis, these)
    )
    each = recorded.where(judging.unit_id == units.c.id)
    stretch = Stretch(judging.unit_id, sa.and_(recorded.whereclause)) if is_one else None  # type: ignore[arg-type]
    if test is not None:
        verdict = (verdicts.c.analysis == judging.analysis, verdicts.c.number == judging.verdict)
        each = each.where(holds(look_up(verdicts, test, *verdict)))
        passing = in_tenant(verdicts, verdicts.c.analysis * 2**31 + verdicts.c.number)
        passing = passing.where(one_of(verdicts.c.analysis, these), test)
        recorded = recorded.where(hashed(judging.analysis * 2**31 + judging.verdict, passing))
    return replace(listed_by(recorded), each=any_row(each), stretch=stretch)
