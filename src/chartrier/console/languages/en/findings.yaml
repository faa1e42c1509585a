# A heading for each code, or for any one of its dotted parts.
code:
  # Transfers
  CHECK_CONTAINER: The package cannot be opened, or is too large
  MANIFEST_FILE_NAME_CHECK: The package has no manifest
  CHECK_SEDA: The manifest departs from SEDA
  CHECK_AGENT: Agency missing, unknown or inactive
  CHECK_CONTRACT_INGEST: Ingest contract missing, inactive or not allowed
  CHECK_IC_AP_RELATION: The contract requires another archive profile
  CHECK_ARCHIVEPROFILE: Archive profile not met, or not checked
  CHECK_MANIFEST_DATAOBJECT_VERSION: An object is wrongly declared
  CHECK_MANIFEST_OBJECTNUMBER: The files do not match the manifest
  CHECK_MANIFEST: Fault in the tree or in an attachment
  CHECK_MANIFEST_LOOP: The links between units form a loop
  CHECK_CONSISTENCY: An object group belongs to no unit
  CHECK_NO_OBJECT: A plan or a scheme carries no objects
  CHECK_DIGEST: Digest missing or wrong
  CHECK_OBJECT_SIZE: Size corrected
  OG_OBJECTS_FORMAT_CHECK: Format unidentified, corrected or not allowed
  CHECK_ARCHIVE_UNIT_PROFILE: Unit profile not checked
  STP_OG_CHECK_AND_TRANSFORME: The transfer brings no object
  CHECK_UNIT_SCHEMA: Fault in a unit’s metadata
  CHECK_CLASSIFICATION_LEVEL: Classification level not allowed
  UNITS_RULES_COMPUTE: A rule cannot be applied
  DEPOSIT_ABORTED: The deposit was given up
  # Referential
  UNREADABLE_FILE: The file cannot be read
  UNREADABLE_ROW: A row cannot be read
  INVALID_FIELD: Value missing or not valid
  UNKNOWN_FIELD: Unknown field
  UNKNOWN_REFERENCE: Reference to something that does not exist
  DUPLICATE_ID: Identifier already used
  ID_GENERATED: Identifier assigned
  INVALID_SCHEMA: The schema cannot be used
  RULE_IN_USE: The rule is in use
  RULE_IN_USE_CHANGED: A rule in use changes
  RULE_DURATION_TOO_SHORT: Duration below the minimum
  SECURITY_ALERT: Security alert raised
  AGENCY_IN_USE: The agency is in use
  UNITS_FALLING_DUE: Units become destroyable
  WOULD_ADD: Would be added
  WOULD_CHANGE: Would be changed
  WOULD_REMOVE: Would be removed
  # Edits, holds and moves
  NOTHING_SELECTED: No unit is selected
  CHECK_SELECTION: The selection cannot be used
  CHECK_DISTRIBUTION_THRESHOLD: Threshold passed
  REQUEST_ERASED: The operation must be asked for again
  RULE_NOT_DECLARED: No selected unit declares this rule
  HOLD_LEFT: A unit is no longer on hold
  HOLD_WEAKENED: The hold would be weaker than the inherited one
  HOLD_EXPIRED: The hold has already ended
  HOLD_ESCAPED: Descendants escape the hold
  NO_SUCH_HOLD: No selected unit declares this hold
  HOLD_KEPT: Another owner’s hold stays
  HOLD_EXTENDED: A descendant’s own hold has been strengthened
  CHANGE_PENDING: An earlier operation on these units has not ended
  OVERTAKEN: These units have changed since the lift was asked for
  AUTHORIZATION_LOST: An approval is no longer needed
  HIDDEN_PROTECTION: A protection comes from a unit that you cannot see
  RECLASSIFICATION: A unit of a filing plan has several parents
  CYCLE: The move would form a loop
  NOT_A_PARENT: There is no such link to remove
  UNIT_KIND: This parent cannot take this kind of unit
  HOLD: A hold prevents the move
  NOT_FOUND: A unit no longer exists, or is hidden
  STALE: The unit has changed since the form was opened
  FORBIDDEN: The access contract does not allow this change
  # Elimination
  CHECK_CONCURRENT_WORKFLOW_LOCK: Another elimination or a move is under way
  CHECK_ELIMINATION_DATE: The day is in the future
  CHECK_APPROVAL: The request has no valid approval
  CHECK_DECISION: The decision cannot be recorded
  CHECK_WITHDRAWAL: The request cannot be withdrawn
  CHECK_CONFIRMATION: More would go than was confirmed
  SAME_APPROVER: One person for an agency and for the authority
  UNITS_REFUSED_BEFORE: Some of these units have been refused before
  REQUEST_ALTERED: A request no longer matches the logbook
  NOTHING_TO_LIST: No unit can go on the list
  UNITS_LEFT_OUT: Units are left off the list
  UNITS_NOT_DELETED: Some units remain
  VERSIONS_KEPT: The store may keep old versions of what was destroyed
  ANALYSIS_IN_USE: An unfinished operation selects by this analysis
  NO_SUCH_ANALYSIS: This analysis has no recorded verdicts
  # Any operation, and checks
  CANCELLED: The operation was cancelled
  TECHNICAL_FAILURE: Technical failure
  AUDIT: The audit found a discrepancy
  SEARCH: What search reads differs from the archive
  VERSIONING: The store may keep old versions of what is destroyed
  CUSTODY: This database is a copy
  STORE_CUSTODY: The operation waits for the object store’s adoption
  LOGBOOK_CHAIN: The logbook’s chain is broken
