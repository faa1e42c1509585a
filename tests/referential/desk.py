"""A functional administrator's desk: the referential's methods, each waited for."""

import json
from pathlib import Path

from chartrier.client import pages
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1.operation_pb2 import Outcome

SAMPLES = Path(__file__).parents[2] / "docs" / "samples"
GUARDED_TENANT = 1_000_000
"""On `referential_platform`, its appraisal rules must last five years."""
HEADING = "RuleId,RuleType,RuleValue,RuleDescription,RuleDuration,RuleMeasurement\n"


def outcome(operation):
    return Outcome.Name(operation.outcome).removeprefix("OUTCOME_")


def places(operation):
    return [(f.place.line, f.place.field, f.place.value) for f in operation.findings]


def about(operation):
    return {(finding.code, finding.place.value) for finding in operation.findings}


def rules(*lines):
    return HEADING + "".join(f"{line}\n" for line in lines)


def years(amount):
    return {"amount": amount, "measurement": "MEASUREMENT_YEAR"}


def as_file(content):
    if isinstance(content, list | dict):
        content = json.dumps(content, indent=1)
    return {"name": "sent", "content": content.encode() if isinstance(content, str) else content}


class Desk:
    def __init__(self, client):
        self.client = client

    def call(self, method, **fields):
        return getattr(self.client.referential, method)(getattr(pb, f"{method}Request")(**fields))

    def start(self, method, content=None, **fields):
        if content is not None:
            fields["file"] = as_file(content)
        return self.call(method, **fields).operation

    def do(self, method, content=None, *, ends="OK", **fields):
        operation = self.client.wait(self.start(method, content, **fields))
        assert outcome(operation) == ends, operation
        return operation

    def listed(self, method, **fields):
        request = getattr(pb, f"{method}Request")(**fields)
        found = pages(getattr(self.client.referential, method), request)
        return [entry for page in found for entry in getattr(page, page.DESCRIPTOR.fields[0].name)]

    def ids(self, method, **fields):
        return [entry.id for entry in self.listed(method, **fields)]

    def duration(self, rule_id):
        return self.call("GetRule", id=rule_id).rule.duration.amount

    def versions(self, part="PART_RULES"):
        return [version.number for version in self.listed("ListVersions", part=part)]

    def export(self, part, **fields):
        return self.call("ExportVersion", part=part, **fields).file.content
