"""What a tenant decides for itself: its default rules, and when destruction needs approval."""

from chartrier.json_files.documents import Document
from chartrier.tabular.faults import Fault
from chartrier.v1.referential_pb2 import UpdateTenantSettingsRequest
from chartrier.v1.tenant_pb2 import TenantSettings

from .default_rules import default_rule_faults
from .draft import INVALID_FIELD, Draft
from .forms import SETTINGS_FORM
from .masks import masked
from .parts import SETTINGS_ID


def update_settings(draft: Draft[TenantSettings], request: UpdateTenantSettingsRequest) -> None:
    before = draft.snapshot.settings()
    given = masked(before, request.settings, request.update_mask)
    # A program that predates this setting must not switch it off by replacing all that it knows.
    if "*" in request.update_mask.paths and not given.HasField("separate_approvers"):
        given.separate_approvers = before.separate_approvers
    settings = SETTINGS_FORM.read(Document(SETTINGS_FORM.write(given)), draft).entry
    # An omission must not be what switches approvals off.
    if not given.approval:
        message = "Approval is empty. Use NEVER, WHEN_NEEDED or ALWAYS."
        draft.note(INVALID_FIELD, Fault(message, field="Approval"))
    faults = default_rule_faults(settings.default_rules, draft.snapshot, 0)
    draft.put(SETTINGS_ID, settings, 0, faults)
