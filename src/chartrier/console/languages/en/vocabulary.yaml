RuleCategory:
  STORAGE: Storage
  APPRAISAL: Appraisal
  ACCESS: Access
  DISSEMINATION: Dissemination
  REUSE: Reuse
  CLASSIFICATION: Classification
  HOLD: Hold
  UNSPECIFIED: Outside the categories

UnitKind:
  HOLDING_UNIT: Holding scheme
  FILING_UNIT: Filing plan
  INGEST: Transfer

Sensitivity:
  OPEN: Open
  RESTRICTED: Restricted
  CLASSIFIED: Classified

VerdictStatus:
  KEEP: To keep
  DESTROY: Destroyable
  CONFLICT: In conflict

ReasonType:
  FINAL_ACTION_INCONSISTENCY: Both Keep and Destroy apply
  KEEP_ACCESS_SP: Another agency keeps it
  ACCESS_LINK_INCONSISTENCY: Agencies disagree through one parent
  BLOCKED_BY_HOLD_RULE: A hold is active

UnitEventType:
  INGESTED: Ingested
  EDITED: Edited
  HOLD_PLACED: Hold placed
  HOLD_LIFTED: Hold lifted
  MOVED: Moved
  OBJECTS_ADDED: Objects added

OperationKind:
  IMPORT_RULES: Import of rules
  UPDATE_RULES: Update of rules
  IMPORT_AGENCIES: Import of agencies
  UPDATE_AGENCIES: Update of agencies
  IMPORT_INGEST_CONTRACTS: Import of ingest contracts
  UPDATE_INGEST_CONTRACT: Update of an ingest contract
  IMPORT_ACCESS_CONTRACTS: Import of access contracts
  UPDATE_ACCESS_CONTRACT: Update of an access contract
  IMPORT_PROFILES: Import of profiles
  UPDATE_PROFILE: Update of a profile
  ATTACH_PROFILE_SCHEMA: New schema for a profile
  UPDATE_TENANT_SETTINGS: Update of the settings
  INGEST_SIP: Ingest of a transfer
  INGEST_FILING_PLAN: Ingest of a filing plan
  INGEST_HOLDING_SCHEME: Ingest of a holding scheme
  EDIT: Edit
  PLACE_HOLD: Hold
  LIFT_HOLD: Lifting of a hold
  MOVE: Move
  COMPUTE_SYMBOLIC_HOLDINGS: Computation of symbolic holdings
  AUDIT: Audit
  ADOPT_STORE: Adoption of the store
  REMOVE_ANALYSES: Removal of analyses
  ANALYSIS: Analysis
  ELIMINATION: Elimination
  REQUEST_DESTRUCTION: Destruction request
  RECORD_DECISION: Decision on a request
  WITHDRAW_REQUEST: Withdrawal of a request
  ERASE_FINDINGS: Erasure of findings

OperationState:
  RUNNING: Running
  PAUSED: Paused
  COMPLETED: Completed

InterventionType:
  PAUSE: Pause asked by
  RESUME: Resumed by
  CANCEL: Cancellation asked by
  ERASE_FINDINGS: Findings erased by

Outcome:
  OK: Succeeded
  WARNING: Warning
  KO: Failed
  FATAL: Technical failure

Severity:
  INFO: Note
  WARNING: Warning
  ERROR: Error

ReportStatus:
  DELETED: Destroyed
  NON_DESTROYABLE_HAS_CHILD_UNITS: Held back by a child
  GLOBAL_STATUS_KEEP: To keep
  GLOBAL_STATUS_CONFLICT: In conflict
  PARTIAL_DETACHMENT: Kept for another unit
  APPROVAL_REQUIRED: Lacks an approval
  CHANGED_SINCE_APPROVAL: Changed since the request
  NOT_REACHED: Not reached
  ALREADY_GONE: Already gone
  UPDATED: Changed
  UNCHANGED: Unchanged
  ESCAPES_HOLD: Escapes the hold
  REFUSED: Destruction refused
  CHANGE_PENDING: Awaiting a change

ApprovalState:
  PENDING: Awaiting approval
  APPROVED: Approved
  REFUSED: Refused
  WITHDRAWN: Withdrawn

Party:
  ORIGINATING_AGENCY: Originating agency
  CONTROL_AUTHORITY: Control authority

ApprovalMode:
  NEVER: Never
  WHEN_NEEDED: For the units that say they need one
  ALWAYS: Always

Outlook:
  DUE: Destroyable now
  LATER: Destroyable later
  BLOCKED: Blocked by a conflict
  KEPT: Kept for good

Part:
  RULES: Rules
  AGENCIES: Agencies
  INGEST_CONTRACTS: Ingest contracts
  ACCESS_CONTRACTS: Access contracts
  PROFILES: Archive profiles
  SETTINGS: Settings

Measurement:
  DAY:
  - '{count} day'
  - '{count} days'
  MONTH:
  - '{count} month'
  - '{count} months'
  YEAR:
  - '{count} year'
  - '{count} years'

DifferenceKind:
  ADDED: Added
  CHANGED: Changed
  REMOVED: Removed

AttachmentMode:
  AUTHORIZED: Allowed
  REQUIRED: Required
  UNAUTHORIZED: Forbidden

ProfileFormat:
  RNG: RELAX NG
  XSD: XML Schema

Role:
  READ: Read
  INGEST: Ingest
  EDIT: Edit
  ADMINISTER: Administer
  ELIMINATE: Eliminate
  APPROVE: Approve
  OPERATE: Operate

value:
  Keep: Keep
  Destroy: Destroy
  RestrictAccess: Restrict access
  Transfer: Transfer
  Copy: Copy
  'true': 'Yes'
  'false': 'No'

level:
  Fonds: Fonds
  Subfonds: Subfonds
  Class: Class
  Collection: Collection
  Series: Series
  Subseries: Subseries
  RecordGrp: Record group
  SubGrp: Subgroup
  File: File
  Item: Item
  OtherLevel: Other level

usage:
  BinaryMaster: Digital master
  Dissemination: Dissemination copy
  Thumbnail: Thumbnail
  TextContent: Plain text
  PhysicalMaster: Physical master

seda:
  Title: Title
  Description: Description
  DescriptionLevel: Description level
  StartDate: Start date
  EndDate: End date
  CreatedDate: Created
  TransactedDate: Transacted
  AcquiredDate: Digitised
  SentDate: Sent
  ReceivedDate: Received
  RegisteredDate: Registered
  FilePlanPosition: Position in the filing plan
  OriginatingSystemId: Id in the originating system
  ArchivalAgencyArchiveUnitIdentifier: Reference code
  OriginatingAgencyArchiveUnitIdentifier: The agency’s own id
  TransferringAgencyArchiveUnitIdentifier: The transferring agency’s id
  CustodialHistory: Custodial history
  Type: Type
  DocumentType: Document type
  Language: Language
  DescriptionLanguage: Language of the description
  Status: Status
  Version: Version
  Tag: Tags
  Keyword: Keywords
  KeywordContent: Term
  KeywordType: Kind of term
  Coverage: Coverage
  OriginatingAgency: Originating agency
  SubmissionAgency: Submission agency
  Identifier: Identifier
  Writer: Writer
  Addressee: Addressee
  Recipient: Recipient
  Sender: Sender
  FirstName: First name
  BirthName: Birth name
  FullName: Name
  Corpname: Body
  Event: Event
  Signature: Signature
  RelatedObjectReference: Related items
  '#text': Text
  '@lang': Language
  Parents: Parents
  Objects: Objects
  Rule: Rule
  Rules: Rules
  StorageRule: Storage
  AppraisalRule: Appraisal
  AccessRule: Access
  DisseminationRule: Dissemination
  ReuseRule: Reuse
  ClassificationRule: Classification
  HoldRule: Hold
  PreventInheritance: Inherits nothing
  RefNonRuleId: Blocked rules
  FinalAction: Final action
  NeedAuthorization: Needs an approval
  ClassificationLevel: Level
  ClassificationOwner: Owner
  ClassificationAudience: Audience
  ClassificationReassessingDate: Reassessment date
  NeedReassessingAuthorization: Reassessment needs approval
  HoldEndDate: End date
  HoldOwner: Requested by
  HoldReason: Reason
  HoldReassessingDate: Reassessment date
  PreventRearrangement: Prevents moves
