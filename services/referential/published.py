"""What access is told of each part. It needs nothing of ingest contracts or profiles."""

from collections.abc import Mapping
from typing import Any

import orjson

from chartrier.internal.v1 import publication_pb2 as pb
from chartrier.retention.notation import management_to_json
from chartrier.runtime.messages.retention import management_from, published_rule
from chartrier.v1.contract_pb2 import AccessContract
from chartrier.v1.rule_pb2 import Rule
from chartrier.v1.tenant_pb2 import TenantSettings

from .parts import ACCESS_CONTRACTS, AGENCIES, RULES, SETTINGS, SETTINGS_ID, Part
from .rule_table import retention_rule


def publication_of(
    part: Part[Any], before: Mapping[str, Any], after: Mapping[str, Any]
) -> pb.PublishRequest | None:
    if part is RULES:
        return pb.PublishRequest(rules=_rules(before, after))
    if part is AGENCIES:
        agencies = (pb.PublishedAgency(id=each.id, name=each.name) for each in after.values())
        return pb.PublishRequest(agencies=pb.PublishedAgencies(agencies=agencies))
    if part is ACCESS_CONTRACTS:
        contracts = pb.PublishedContracts(contracts=map(_contract, after.values()))
        return pb.PublishRequest(access_contracts=contracts)
    if part is SETTINGS:
        return pb.PublishRequest(settings=_settings(after.get(SETTINGS_ID, TenantSettings())))
    return None


def _rules(before: Mapping[str, Rule], after: Mapping[str, Rule]) -> pb.PublishedRules:
    return pb.PublishedRules(
        rules=[published_rule(retention_rule(rule)) for rule in after.values()],
        reworded_rule_ids=[
            new.id
            for new in after.values()
            if (old := before.get(new.id))
            and (old.label, old.description) != (new.label, new.description)
        ],
    )


def _contract(contract: AccessContract) -> pb.PublishedContract:
    """Each published field has the name that it has in the contract."""
    names = pb.PublishedContract.DESCRIPTOR.fields_by_name
    return pb.PublishedContract(**{name: getattr(contract, name) for name in names})


def _settings(settings: TenantSettings) -> pb.PublishedSettings:
    defaults = management_from(settings.default_rules, "default_rules")
    return pb.PublishedSettings(
        approval=settings.approval,
        default_rules_json=orjson.dumps(management_to_json(defaults)),
        separate_approvers=settings.separate_approvers,
    )
