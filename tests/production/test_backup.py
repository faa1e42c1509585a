"""The procedure of docs/operations.md, with the commands that it prints."""

import re

import psycopg
import pytest

from chartrier.v1.operation_pb2 import OPERATION_STATE_PAUSED
from tests.production.cluster import Cluster
from tests.production.storage import ExternalPostgres
from tests.support.archive import ask
from tests.support.programs import ROOT, run
from tests.support.units import due, file, unit

pytestmark = pytest.mark.production


def follow(step, folder, settings):
    """Runs the one block of the manual that holds this word."""
    manual = (ROOT / "docs/operations.md").read_text()
    (block,) = (b for b in re.findall(r"```sh\n(.*?)```", manual, re.S) if step in b)
    run("bash", "-euc", block, cwd=folder, env=settings)


def copy_bucket(s3, source, target):
    for key in s3.keys(source):
        s3.under(target).put(key, s3.under(source).get(key).bytes())


def test_a_backup_of_a_running_platform_restores_to_one_that_verifies(tmp_path_factory, s3):
    fresh, backup = tmp_path_factory.mktemp, tmp_path_factory.mktemp("backup")
    (backup / "deploy").symlink_to(ROOT / "deploy")
    with ExternalPostgres(fresh("db")) as lost, Cluster(fresh("lost"), lost, s3, 1) as before:
        lost.create_roles()
        before.migrate()
        before.start()
        archive = before.archive(1).set_up()
        archive.ingest(*(unit(title, due(2010), file()) for title in ("Gone", "Due", "Disputed")))
        archive.eliminate("Gone")
        (heads := backup / "heads.jsonl").write_text(before.verify(1, "--json"))
        register = archive.register()
        # An elimination is waiting to destroy two units when the backup is taken.
        with psycopg.connect(lost.superuser) as obstacle:
            obstacle.execute("LOCK access.fence IN EXCLUSIVE MODE")
            elimination = archive.start_elimination()
            follow("pg_dump", backup, {"SUPERUSER_URL": lost.superuser})
            archive.ingest(unit("Too late", file()))
            copy_bucket(s3, before.prefix, "copy")

    with ExternalPostgres(fresh("db")) as new, Cluster(fresh("restored"), new, s3, 1) as after:
        follow("pg_restore", backup, {"SUPERUSER_URL": new.superuser})
        new.give_passwords()
        copy_bucket(s3, "copy", after.prefix)
        after.migrate("--check")
        after.start()
        archive = after.archive(1)

        assert archive.client.wait(elimination).state == OPERATION_STATE_PAUSED
        assert (archive.titles(), archive.register()) == ({"Due", "Disputed"}, register)
        verified = after.verify(1, "--heads", heads)
        assert verified.count("is of an ingest that has not ended, or that left it") == 1
        assert "restored from a dump" in verified

        follow("store adopt", backup, after.settings_of("operator"))
        assert "AUDIT.CUSTODY" not in after.verify(1)
        assert ask(archive.client, "Get", elimination).state == OPERATION_STATE_PAUSED
        archive.hold("Disputed")
        archive.done(ask(archive.client, "Resume", elimination))
        archive.ingest(unit("New", file()))
        assert archive.titles() == {"Disputed", "New"}
