"""The settings of the elimination service."""

from pydantic import Field

from chartrier.runtime.settings import Settings


class EliminationSettings(Settings):
    analysis_threshold: int = Field(
        100_000, ge=1, description="The most units in an analysis that gives no threshold."
    )
    elimination_threshold: int = Field(
        10_000, ge=1, description="The most units in an elimination that gives no threshold."
    )
    elimination_batch_size: int = Field(
        5000,
        ge=1,
        description="Units deleted in one transaction, during which rules cannot change.",
    )
    lock_lease_seconds: float = Field(
        30, gt=0, description="A move that is silent so long loses the platform lock."
    )
