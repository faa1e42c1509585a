"""Rows that go to PostgreSQL in runs, or come from it, arrive once each, or an error says not."""

import threading

import pytest

from chartrier.runtime.database import connections
from chartrier.runtime.database.connections import copy_rows, read_ahead
from chartrier.runtime.database.runs import write_behind
from chartrier.runtime.operations.work import Cancelled


@pytest.mark.parametrize("count", [0, 1, 3, 6, 7])
def test_no_row_is_lost_at_the_edge_of_a_run(sql, monkeypatch, count):
    monkeypatch.setattr(connections, "_ROWS_A_COPY", 3)
    rows = [(number,) for number in range(count)]

    with sql.transaction(), sql.cursor("numbers") as cursor:
        sql.execute("CREATE TEMPORARY TABLE numbers (number int)")
        copy_rows(sql, "numbers", rows)
        cursor.execute("SELECT number FROM numbers ORDER BY number")

        assert [row for run in read_ahead(cursor, 3) for row in run] == rows


@pytest.mark.parametrize("failing", [0, 1, 2])
def test_a_run_that_cannot_be_written_stops_the_work_even_if_it_is_the_last(failing):
    written = []

    def write(run):
        if run == failing:
            raise OSError("The disk is full.")
        written.append(run)

    with pytest.raises(OSError, match="full"):
        write_behind(range(3), write)

    assert written == list(range(failing))


@pytest.mark.parametrize("cause", [Cancelled, KeyError, KeyboardInterrupt])
def test_work_that_stops_while_a_run_is_being_written_leaves_no_row_and_no_thread(sql, cause):
    sql.execute("CREATE TEMPORARY TABLE numbers (number int)")
    copying, stopping, writers, written = threading.Event(), threading.Event(), set(), []

    def rows_until_the_stop():
        yield (2,)
        copying.set()
        assert stopping.wait(60)
        yield from ((number,) for number in range(3, 5000))

    def runs():
        yield [(1,)]
        yield rows_until_the_stop()
        assert copying.wait(60)
        stopping.set()
        raise cause

    def write(run):
        writers.add(threading.current_thread())
        copy_rows(sql, "numbers", run)
        written.append(sql.execute("SELECT count(*) FROM numbers").fetchone()[0])

    with pytest.raises(cause), sql.transaction():
        write_behind(runs(), write)

    # A write that outlived the rollback would be committed, or land in somebody else's transaction.
    assert [writer.is_alive() for writer in writers] == [False]
    assert written == [1, 4999]
    assert sql.execute("SELECT FROM numbers").rowcount == 0
