transfers:
  lead: A transfer enters the archive whole or not at all. A dry run makes every check and stores
    nothing.
  send: Send a transfer
  package: SEDA package
  package_hint: A zip or a tar that holds manifest.xml, of {size} at most.
  submit: Send
  recent: Latest ingests
  reply: Download the reply
  units: See the units

register:
  lead: What each agency has transferred, and what remains of it.
  own: Own holdings
  total: Total
  symbolic: Symbolic holdings
  symbolic_lead: Other agencies’ units that hang under an agency’s own.
  computed: Computed on {time}.
  never_computed: They have not been computed yet.
  compute: Compute now
  history: History of the symbolic holdings
  since: From
  until: To
  none_then: Nothing was computed in this period.
  accessions: Ingest by ingest
  accession: Ingest of {time}
  date: Date
  ingested: Ingested
  deleted: Destroyed
  remaining: Remaining

referential:
  find: Identifier or name
  import: Import a file
  import_now: Import
  file: File
  none: No entry.
  name: Name
  category: Category
  duration: Duration
  unlimited: Unlimited
  active: Active
  inactive: Inactive
  activate: Activate
  deactivate: Deactivate
  attach: Attach the schema
  approval: When does an elimination need an approval?
  separate_approvers: Nobody may approve both for an agency and for the control authority
  versions: Versions and exports
  version: Version {number}
  export: Export
  differences: What version {number} changed
  change: Change
  more_differences: Only the first thousand are shown.

import:
  rules: CSV, XLSX or ODS, with RuleId, RuleType, RuleValue, RuleDescription, RuleDuration and
    RuleMeasurement. It replaces all the rules.
  agencies: CSV, XLSX or ODS, with Identifier, Name and Description. It replaces all the agencies.
  ingest_contracts: A JSON list of ingest contracts, which are added to these.
  access_contracts: A JSON list of access contracts, which are added to these.
  profiles: A JSON list of notices. Each profile then needs its schema.

contract:
  link_parent_id: Parent of every transfer
  attachment: Attachment to stored units
  attachment_root_ids: Attachment only under
  master_mandatory: Master required
  every_usage: Every usage
  usages: Usages
  every_format: Every format
  format_ids: Formats
  unidentified_formats_allowed: Unidentified formats allowed
  profile_ids: Archive profiles
  default_rules: Default rules
  every_agency: Every agency
  agencies: Agencies
  root_unit_ids: Subtrees shown
  excluded_root_unit_ids: Subtrees hidden
  may_write: May edit
  descriptions_only: Descriptions only
  unit_categories: Units shown once expired
  object_categories: Objects read once expired
  logs_access: Downloads are logged
  format: Format
  schema_name: Schema
  schema_digest: Digest of the schema
  seda_version: SEDA version

logbook:
  title: Logbook
  service: Service
  latest: Latest
  any_outcome: Any outcome
  older: Older operations are under each service’s tab.
  silent: “{service}” does not answer, so its operations are missing.
  verify: Verify the logbook
  verified: Verification of the logbook
  verified_lead: Each service’s operations are chained by hash. Keep these digests elsewhere,
    to prove later that nothing was rewritten.
  whole: Intact
  broken: Altered
  entries:
  - '{count} operation'
  - '{count} operations'

service:
  referential: Referential
  ingest: Ingest
  access: Access
  elimination: Elimination

operation:
  kind: Operation
  started: Started
  ended: Ended
  caller: By
  outcome: Outcome
  as_of: as of {day}
  dry_run: Dry run
  recorded: '{kind}: completed.'
  see: See the operation
  refused: 'Refused: nothing was changed'
  would_pass: 'The dry run passed: nothing was changed'
  would_give: 'For real, it would give:'
  review: Review the verdicts
  pause: Pause
  resume: Resume
  cancel: Cancel the operation
  done_of: '{done} of {total}'
  stopping: The operation will stop as soon as its current step has ended.
  no_undoing: Cancelling brings back nothing that has been destroyed. The report will say what went.
  keeps_lock: While it is paused, no other elimination or move can start.

finding:
  title: Findings
  severity: Severity
  place: Place
  message: Finding
  line: Line {line}
  value: “{value}”
  technical: 'Technical detail:'
  more: And {count} more.

subject:
  date: Reference day
  analysis_id: Analysis
  destruction_request_id: Destruction request
  digest: Digest of the list
  party: Party
  decision: Decision
  rule_id: Rule
  refused_units: Lines left out
  confirmed_units: Units confirmed
  record_digest: Digest of the record
  operation_id: Operation
  versioning: Versioning of the store
  store_id: Store
  server: Database server
  application: Through

progress:
  editing: Editing the units
  reading objects: Reading the objects
  recounting the register: Recounting the register
  checking policies: Checking the policies
  recomputing policies: Recomputing the policies
  opening the package: Opening the package
  checking the contract: Checking the contract
  checking the profile: Checking the profile
  checking objects and units: Checking objects and units
  depositing: Depositing
  checking: Checking
  publishing: Publishing
  listing: Drawing up the list
  selecting: Selecting
  judging: Judging
  deleting: Destroying the units
  waiting for changes: Waiting for earlier holds, edits and moves
  removing objects: Removing the objects
  reporting: Writing the report

count:
  units: Units
  object_groups: Object groups
  objects: Objects
  bytes: Volume
  deleted: Destroyed
  destroy: Destroyable
  conflict: In conflict
  keep: To keep
  has_children: Held back by a child
  approval_required: Lacking an approval
  changed_since_approval: Changed since the request
  refused: Destruction refused
  change_pending: Awaiting a change
  not_reached: Not reached
  already_gone: Already gone
  object_groups_deleted: Groups destroyed
  object_groups_detached: Groups detached
  objects_deleted: Objects destroyed
  bytes_deleted: Volume freed
  updated: Changed
  unchanged: Unchanged
  escapes_hold: Escaping the hold
  left_out: Left out
  decisions: Decisions
  awaited: Still awaited
  policies: Policies
  version: Version
  rules: Rules
  agencies: Agencies
  ingest_contracts: Ingest contracts
  access_contracts: Access contracts
  profiles: Profiles
  settings: Settings
  added: Added
  changed: Changed
  removed: Removed
  units_redated: Units whose end date moves
  units_falling_due: Units that fall due
  units_leaving_hold: Units that leave a hold
  units_losing_authorization: Units that no longer need an approval
  holds_kept: Other owners’ holds kept
  eliminations_paused: Eliminations paused
  refused_before: Refused before
  holding_units: Of a holding scheme
  filing_units: Of a filing plan
  analyses: Analyses
  verdicts: Verdicts
  needing_authorization: Marked as needing an approval
  on_pending_request: On a pending request
