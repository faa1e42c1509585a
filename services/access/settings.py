"""The access service's own settings."""

from pathlib import Path

from pydantic import Field

from chartrier.runtime.settings import Settings


class AccessSettings(Settings):
    edit_threshold: int = Field(
        100_000, ge=1, description="The most units that an edit or a hold selects, by default."
    )
    move_threshold: int = Field(
        10_000, ge=1, description="The most units that a move selects, by default."
    )
    classification_levels: list[str] = Field(
        [], description="The levels allowed, as a JSON list. Empty allows any."
    )
    symbolic_holdings_seconds: float = Field(
        24 * 3600, gt=0, description="How often the symbolic holdings are computed."
    )
    store_claim_seconds: float = Field(
        10,
        gt=0,
        description="After the database restarts or fails over, how long another server has to "
        "show that it runs the archive.",
    )
    witness_folder: Path | None = Field(
        None,
        description="Set by `chartrier serve`: a folder that is copied with its database. It "
        "takes the place of that wait.",
    )
