"""Drafts the migration that brings a service's schema to its declared tables.

python tools/new_migration.py access "Add the downloads table"
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from alembic import command
from pydantic import SecretStr

from chartrier.local.postgres import Postgres
from chartrier.runtime.database.schema import Schema
from chartrier.runtime.settings import Settings


def main(service: str, message: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        postgres = Postgres(Path(scratch, "postgres"), Path(scratch, "log"))
        postgres.start()
        try:
            settings = Settings(database_url=SecretStr(postgres.url), store_url=scratch)
            schema = Schema(service, f"chartrier.services.{service}", settings)
            schema.folder.mkdir(exist_ok=True)
            schema.migrate()
            earlier = sorted(path.stem for path in schema.folder.glob(f"{service}_*.py"))
            with schema.alembic() as config:
                config.set_main_option("file_template", "%%(rev)s")
                command.revision(
                    config,
                    message,
                    autogenerate=True,
                    head=earlier[-1] if earlier else "base",
                    rev_id=f"{service}_{len(earlier) + 1:04}",
                    version_path=str(schema.folder),
                )
        finally:
            postgres.stop()
    draft = schema.folder / f"{service}_{len(earlier) + 1:04}.py"
    lines = draft.read_text().splitlines(keepends=True)
    draft.write_text("".join(line for line in lines if "# ###" not in line))
    for arguments in (["format"], ["check", "--fix"]):
        subprocess.run([sys.executable, "-m", "ruff", *arguments, "-q", str(draft)], check=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
