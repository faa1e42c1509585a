step:
  select: Select
  analyse: Analyse
  review: Review
  approve: Approval
  confirm: Confirm
  report: Report

elimination:
  lead: Start by choosing what to analyse. Nothing is destroyed until you confirm it, with the
    count.
  due: What has fallen due
  due_hint: Units whose appraisal has ended, and whose final action is Destroy.
  mine: My selection
  mine_hint: The units and subtrees that you have gathered.
  all_hint: Every unit that you can see, plans and holding schemes included.
  requests: Destruction requests
  analyses: Latest analyses
  eliminations: Latest eliminations

analyse:
  title: Analyse for elimination
  lead: An analysis gives each unit its verdict for a day. It changes nothing.
  date_hint: Past, present or future.
  threshold: Threshold
  threshold_hint: The most units to accept. Empty for the platform’s limit.
  submit: Run the analysis

review:
  title: Verdicts on {day}
  lead: 'A unit in conflict stays until you settle it: its page says how. A request takes the
    destroyable units that your filters leave.'
  request: Request approval
  eliminate: Eliminate without approval
  after_children: Goes only if all its children go

request:
  title: Destruction request
  draft_lead: The list is frozen for each agency and the control authority to approve. A unit
    that a child holds back is left out.
  archival_agency: Archival agency
  reason: Reason
  printed: These three are optional, and are printed on the list.
  submit: Draw up the list
  requester: Requester
  state: State
  objects:
  - '{count} object'
  - '{count} objects'
  print_list: Print the list
  print_certificate: Print the certificate
  proceed: Go on to the elimination
  decisions: Approvals
  party: Party
  decision: Decision
  reference: Reference
  reference_hint: That of the letter or visa.
  approved: Approves
  refused: Refuses
  awaited: Awaited
  four_eyes: You made this request, so somebody else must record the decisions.
  other_name: Nobody signs in here, so that person gives their name
  switch: Continue under this name
  record: Record a decision
  record_now: Record for good
  withdraw: Withdraw the request
  leave_out: Leave out of my approval
  one_page: Only the lines ticked on this page are left out of the approval. To leave out lines of
    several pages, refuse, and ask for a request without them.
  but:
  - 'but for {count} line'
  - 'but for {count} lines'
  other_agency:
  - '{agency} has a say in {count} of these units, which is not its own. It does not sign.'
  - '{agency} has a say in {count} of these units, which are not its own. It does not sign.'
  list: Units on the list
  rules: Appraisal
  documents: Files to send
  csv: The list, as CSV
  to_agency: SEDA request to {agency}
  to_authority: SEDA request to the control authority
  notification: SEDA notification to {agency}

confirm:
  title: Confirm the elimination
  lead: Units go for good, with the objects that no other unit uses. Each unit is judged again
    as it goes, so a late hold still protects it.
  see_request: See the request
  count:
  - '{count} unit will be destroyed'
  - '{count} units will be destroyed'
  nothing: Nothing would be destroyed
  among: Check these among them.
  kept:
  - '{count} selected unit will stay:'
  - '{count} selected units will stay:'
  type: To confirm, type the number of units to destroy
  submit: Destroy for good
  back: Destroy nothing
  recount: Count again

report:
  subject: Unit or object group
  unit: Unit
  object_group: Object group
  status: Status
  reasons: Reasons

forecast:
  lead: What becomes destroyable, and when, if rules, holds and links stay as they are.
    A unit counts even if one below it will hold it back.
  chart: By year and agency
  measure: Measure
  due: Due
  others: Other agencies
  when: When
  none: Nothing is set to become destroyable.

lock:
  free: The lock is free.
  purpose: One elimination or move runs at a time on the whole platform.
  held: 'The lock has been held since {since}: no other elimination or move can start.'
  elsewhere: Another tenant holds it.
