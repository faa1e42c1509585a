thousands: ","
decimal: "."
sizes: [B, kB, MB, GB, TB]
day: "{year}-{month}-{day}"

why:
  can_go: On {day} this unit can be destroyed.
  can_go_together: On {day} this unit can be destroyed, together with its descendants ({count}).
  KEEP: On {day} this unit must be kept.
  CONFLICT: On {day} this unit is due, but a conflict keeps it.
  DESTROY: On {day} this unit is due, but it cannot go before its descendants.
  refused: On {day} this unit is due, but a refusal keeps it.
  earliest: The earliest day it could go is {day}.
  never: As things stand it will never go.
  this_unit: this unit
  hidden_unit: a unit that you cannot see
  named_unit: “{title}”
  through: It comes through the parent {parent}.

# For each obstacle: what it is, then what to do. No advice may lead to shedding a protection:
# it never says to lift, block, override or move, but whom to ask, or what is missing.
obstacles:
  HOLD:
    - The hold {rule}, placed on {source}, has no end.
    - The unit stays until whoever asked for this hold on {source} ends it.
  HOLD_THAT_ENDS:
    - The hold {rule}, placed on {source}, lasts until {end}.
    - Wait until then.
  RULE_RUNNING:
    - The rule {rule} of {agency}, declared on {source}, runs until {end}.
    - Wait until then.
  RULE_WITHOUT_START:
    - The rule {rule} of {agency}, declared on {source}, has no start date, so it never ends.
    - Give it a start date on {source}.
  RULE_UNLIMITED:
    - The rule {rule} of {agency}, declared on {source}, is unlimited.
    - Keep the unit. Only {agency} can say otherwise, by reviewing its rule on {source}.
  NO_RULE:
    - "{agency} says Destroy on {source}, but no appraisal rule of theirs says when."
    - Declare an appraisal rule with a start date on {source}.
  KEEP:
    - The final action of {agency}, declared on {source}, is Keep.
    - Keep the unit. Only {agency} can say otherwise, by reviewing its choice on {source}.
  IMPLICIT_KEEP:
    - "{agency} has stated no final action for {source}, which means Keep."
    - Ask {agency} to state an appraisal rule and a final action on {source}.
  KEEP_AND_DESTROY:
    - Both Keep and Destroy apply for {agency}. The Keep comes from {source}.
    - Ask {agency} which of the two it means. The unit stays meanwhile.
  NO_FINAL_ACTION:
    - The rule {rule} of {agency}, declared on {source}, applies with no final action of theirs.
    - Ask {agency} to state a final action on {source}. The unit stays meanwhile.
  SHARED_PARENT:
    - Through {source}, {agency} would destroy the unit and {others} would keep it.
    - Settle the disagreement on {source} or above it, since one link carries both.
  DESCENDANTS:
    - "Descendants that cannot be destroyed that day: {count}."
    - Leave them where they are, with what they inherit here. This unit stays as long as they do.
  HIDDEN_DESCENDANTS:
    - Descendants that you cannot see must be kept.
    - Ask somebody who sees the whole tenant.
  APPROVAL:
    - The tenant requires an approval to destroy this unit.
    - Analyse it, request its destruction, and have the request approved.
  REFUSED:
    - The destruction of this unit has been refused.
    - It can go only under a later request that every party has approved.
  REFUSED_BELOW:
    - "Descendants whose destruction has been refused: {count}."
    - They can go only under a later request that every party has approved.

document:
  list: Destruction list
  certificate: Certificate of destruction
  list_preamble: >-
    The archival agency asks leave to destroy the records listed below, whose retention period has
    run out on the reference day. Each will be judged again before it is destroyed, and nothing can
    be added to this list.
  certificate_preamble: >-
    The records listed below have been destroyed, under the approvals given for this request.
    Objects that another record still uses were kept, and are not counted.
  default_reason: The retention period has run out, and the final action is Destroy.
  request: Request
  state: State
  states: {PENDING: Awaiting approval, APPROVED: Approved, REFUSED: Refused, WITHDRAWN: Withdrawn}
  requested: Requested
  by: by
  reference_day: Reference day
  archival_agency: Archival agency
  control_authority: Control authority
  originating_agency: Originating agency
  reason: Reason
  digest: Digest of the list (SHA-256)
  summary: Summary
  holding_units: Holding scheme
  total: Total
  units: Units
  objects: Objects
  bytes: Bytes
  volume: Volume
  unit: Unit
  title: Title
  dates: Dates
  start_date: Start date
  end_date: End date
  rules: Rule
  due: Due
  erased: Destroyed since; its description is erased
  approvals: Approvals
  approved: Approved
  refused: Refused
  lines_refused: "Lines left out:"
  line_refused: (refused, to be kept)
  other_agencies: Other agencies with a say
  recorded_by: recorded by
  reference: Ref.
  signature: Name, date and signature
  eliminations: Elimination
  under_way: under way
  not_destroyed: Listed and not destroyed under this request
  reservation: Reservation
  versioning:
    ENABLED: The store keeps old versions, so the files and the packages that brought them can still be read there.
    SUSPENDED: The store has kept old versions, so files and packages from that time can still be read there.
    UNKNOWN: It could not be found out whether the store keeps old versions of the files.
  versioning_remedy: The destruction is complete once the operator has deleted any such versions, or had them expire.
