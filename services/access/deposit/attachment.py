"""Hangs a transfer under stored units: by id, by key and by contract."""

from chartrier.internal.v1.deposit_pb2 import DepositTerms, Placeholder
from chartrier.retention.management import UnitKind
from chartrier.runtime.messages.findings import Finding, Severity

from ..search.view import View
from .reach import Reach, StoredUnit
from .transfer import CHECK_MANIFEST, Transfer

KIND_NAMES = {
    UnitKind.HOLDING_UNIT: "a holding scheme",
    UnitKind.FILING_UNIT: "a filing plan",
    UnitKind.INGEST: "an ordinary transfer",
}
_IDLE = Finding(
    CHECK_MANIFEST,
    "A unit with an UpdateOperation only stands for a stored one, and this one is given no child "
    "and no object. Write the units to attach inside it.",
    Severity.WARNING,
    field="Management.UpdateOperation",
)


class Attachment:
    """Rewrites the transfer's links so that they name stored units in place of placeholders."""

    def __init__(self, view: View, transfer: Transfer, terms: DepositTerms) -> None:
        self._view, self._transfer, self._terms = view, transfer, terms
        self._reach = Reach(view, terms)
        self.targets: dict[str, StoredUnit] = {}
        """By placeholder."""
        self.parents: dict[str, StoredUnit] = {}
        """The stored units that get children, by their own ids."""
        self.roots: set[str] = set()

    def resolve(self) -> None:
        transfer = self._transfer
        self._check_contract()
        found: dict[tuple[str, str], list[StoredUnit]] = {}
        for placeholder in transfer.placeholders.values():
            key = _key_of(placeholder)
            if key not in found:
                found[key] = self._reach.units(*key)
            self._aim(placeholder, found[key])
        contract_parent = self._contract_parent()
        with_children: set[str] = set()
        for unit_id in transfer.units:
            named = transfer.parents.get(unit_id, ())
            if len(named) == 1 and named[0] in transfer.units:
                continue
            with_children.update(parent for parent in named if parent in self.targets)
            new = [parent for parent in named if parent in transfer.units]
            stored = [self.targets[parent] for parent in named if parent in self.targets]
            if not new:
                self.roots.add(unit_id)
                stored += [contract_parent] if contract_parent else []
            self._hang(unit_id, new, stored)
        for name in self.targets:
            if name not in with_children and not transfer.placeholders[name].group_id:
                transfer.note(name, _IDLE)

    def _hang(self, unit_id: str, new: list[str], stored: list[StoredUnit]) -> None:
        transfer = self._transfer
        for parent in stored:
            self.parents[parent.id] = parent
            if not transfer.kind.may_hang_under(above := UnitKind(parent.kind)):
                message = (
                    f"A unit of {KIND_NAMES[transfer.kind]} cannot hang under unit {parent.id}, "
                    f"which is from {KIND_NAMES[above]}."
                )
                transfer.note(unit_id, Finding(CHECK_MANIFEST, message, value=parent.id))
        parents = transfer.parents[unit_id] = tuple(dict.fromkeys([*new, *(p.id for p in stored)]))
        if len(parents) > 1 and transfer.kind is UnitKind.FILING_UNIT:
            transfer.note(unit_id, several_parents())

    def _check_contract(self) -> None:
        transfer, terms = self._transfer, self._terms
        if terms.attachment_required and not transfer.placeholders:
            message = (
                f'Contract "{terms.contract_id}" requires the transfer to be attached to a stored '
                "unit. Add a unit with an UpdateOperation."
            )
            transfer.findings.add(Finding(CHECK_MANIFEST, message, field="UpdateOperation"))

    def _aim(self, placeholder: Placeholder, matches: list[StoredUnit]) -> None:
        name, value = _key_of(placeholder)
        described = f'the id "{value}"' if name == "#id" else f'{name} = "{value}"'
        message: str | None
        if placeholder.id in self._transfer.parents:
            message = (
                "A unit with an UpdateOperation is stored already, and a transfer cannot give it "
                "a parent. Send the new parent alone, then move the unit under it."
            )
        elif not matches:
            message = self._reach.refusal(f"No stored unit has {described}")
        elif len(matches) > 1:
            message = f"Several stored units have {described}. A key must match exactly one."
        else:
            self.targets[placeholder.id] = matches[0]
            return
        if message:
            field = "Management.UpdateOperation"
            finding = Finding(CHECK_MANIFEST, message, field=field, value=value)
            self._transfer.note(placeholder.id, finding)

    def _contract_parent(self) -> StoredUnit | None:
        terms = self._terms
        if not terms.link_parent_id:
            return None
        # The contract's own parent need not be among those that it lets a transfer name.
        if matches := Reach(self._view, DepositTerms()).units("#id", terms.link_parent_id):
            return matches[0]
        message = (
            f'Contract "{terms.contract_id}" attaches transfers to unit {terms.link_parent_id}, '
            "which no longer exists. Update the contract."
        )
        self._transfer.findings.add(Finding(CHECK_MANIFEST, message, value=terms.link_parent_id))
        return None


def several_parents() -> Finding:
    message = "This unit of a filing plan has several parents, and inherits rules from each."
    return Finding(CHECK_MANIFEST, message, Severity.WARNING)


def _key_of(placeholder: Placeholder) -> tuple[str, str]:
    if placeholder.HasField("key"):
        return placeholder.key.name, placeholder.key.value
    return "#id", placeholder.system_id
