"""The settings of the referential service."""

from typing import Annotated

from pydantic import BeforeValidator, Field
from pydantic_settings import NoDecode

from chartrier.runtime.settings import Settings

from .minimums import Minimums, read_minimums


class ReferentialSettings(Settings):
    minimum_rule_durations: Annotated[Minimums, NoDecode, BeforeValidator(read_minimums)] = Field(
        default_factory=dict,
        description="YAML, by tenant and category: `{2: {AppraisalRule: 1 year}}`.",
    )
    max_referential_file_bytes: int = Field(
        32 * 2**20, ge=1, description="The largest table, contracts file or profile schema."
    )
