"""`--final-action` and `--storage-action`, spelt the same for every command."""

from enum import StrEnum
from typing import Annotated

import typer

from chartrier.retention.management import FINAL_ACTION
from chartrier.v1.retention_pb2 import RULE_CATEGORY_APPRAISAL, RULE_CATEGORY_STORAGE, Property


class OfAppraisal(StrEnum):
    KEEP = "Keep"
    DESTROY = "Destroy"


class OfStorage(StrEnum):
    RESTRICT_ACCESS = "RestrictAccess"
    TRANSFER = "Transfer"
    COPY = "Copy"


FinalAction = Annotated[
    OfAppraisal | None, typer.Option(case_sensitive=False, help="When appraisal has ended.")
]
StorageAction = Annotated[
    OfStorage | None, typer.Option(case_sensitive=False, help="When storage has ended.")
]


def final_actions(appraisal: OfAppraisal | None, storage: OfStorage | None) -> list[Property]:
    given = {RULE_CATEGORY_APPRAISAL: appraisal, RULE_CATEGORY_STORAGE: storage}
    return [
        Property(category=category, name=FINAL_ACTION, value=action)
        for category, action in given.items()
        if action
    ]
