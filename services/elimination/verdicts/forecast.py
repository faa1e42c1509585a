"""The units and bytes that become destroyable, by year and agency, in one pass."""

from collections import defaultdict
from datetime import date

from chartrier.internal.v1.appraisal_pb2 import ReadVolumesRequest
from chartrier.internal.v1.appraisal_pb2_grpc import AppraisalServiceStub
from chartrier.retention.fingerprint import deciding_part_of
from chartrier.retention.outlook import NEVER, earliest_day
from chartrier.retention.rules import DATE_LIMIT, Rules
from chartrier.retention.verdict import Status, judge
from chartrier.runtime.messages.retention import rules_from
from chartrier.v1 import elimination_pb2 as pb
from chartrier.v1.selection_pb2 import Selection

When = tuple[pb.Outlook.ValueType, int]
"""An outlook and a year. The greater of two is the later."""


def forecast(access: AppraisalServiceStub, selection: Selection, day: date) -> pb.ForecastResponse:
    responses = access.ReadVolumes(ReadVolumesRequest(selection=selection, date=str(day)))
    rules = rules_from(next(responses).basis.rules)
    lines: dict[tuple[When, str], pb.ForecastLine] = defaultdict(pb.ForecastLine)
    for response in responses:
        for volume in response.volumes:
            # A holding unit has no agency. Its verdict is always DESTROY, which tells nothing.
            if volume.agency:
                when = max(_when(text, rules, day) for text in volume.policy_texts)
                line = lines[when, volume.agency]
                line.units += volume.units
                line.objects += volume.objects
                line.bytes += volume.bytes
    for (when, agency), line in lines.items():
        line.outlook, line.year = when
        line.originating_agency = agency
    return pb.ForecastResponse(date=str(day), lines=[lines[key] for key in sorted(lines)])


def _when(policy_text: str, rules: Rules, day: date) -> When:
    policy = deciding_part_of(policy_text)
    earliest = earliest_day(policy, rules)
    if earliest == NEVER:
        is_kept = judge(policy, rules, DATE_LIMIT).status is Status.KEEP
        return (pb.OUTLOOK_KEPT if is_kept else pb.OUTLOOK_BLOCKED), 0
    return (pb.OUTLOOK_DUE, 0) if earliest <= day else (pb.OUTLOOK_LATER, earliest.year)
