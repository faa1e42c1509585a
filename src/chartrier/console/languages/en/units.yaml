tree:
  lead: Every unit in its place. One with several parents shows under each.
  open: Open {title}
  close: Close {title}
  parents: '{count} parents'
  more: '{count} more: search this branch'
  more_roots: 'There are more roots: use the search'
  empty: This archive is empty. Import its rules, agencies and an ingest contract, then send
    a transfer.

search:
  placeholder: Words of the description
  submit: Search
  more: Dates, rules and order
  date_hint: As 1914, 1918-11 or 1918-11-11.
  order: Order
  by_ingest: As ingested
  latest_first: Latest first
  facets: Narrow the result
  drop: Remove {criterion}
  whole: Select the whole result
  none: No unit matches.

criterion:
  all: The whole archive
  unit: Unit
  under: From
  ingest: Ingest
  analysis: Analysis
  q: Words
  agency: Agency
  kind: Kind
  level: Description level
  start_year: Start year
  end_year: End year
  since: Dated from
  until: Dated until
  due_by: Appraisal ends by
  final_action: Final action
  contradictory: Contradictory final actions
  on_hold: On hold
  verdict: Verdict
  reason: Reason for the conflict
  destroyable: Destroyable for
  non_destroyable: To keep for
  excluded: Except

selection:
  lead:
  - '{count} unit is selected.'
  - '{count} units are selected.'
  tick: Select {title}
  add: 'Add to the selection:'
  add_units: Ticked units
  add_subtrees: With descendants
  exclude: Leave the ticked units out of this result
  gathered: What you have gathered
  empty: Empty the selection
  preview: Preview
  see_all: See them all
  actions: Actions
  forecast: See the forecast
  csv: Export as CSV
  dip: Export as a DIP
  none: Nothing is selected. Tick units in the tree or in a search, or take a whole result.

unit:
  sensitivity: today, by its access and classification rules
  untitled: Untitled
  breadcrumb: Breadcrumb
  on_hold: On hold
  children:
  - '{count} child'
  - '{count} children'
  search_under: Search this branch
  select: Add to the selection
  select_subtree: With its descendants
  edit: Edit
  description: Description
  agencies: Agencies with rights over it
  submission_agency: Submitted by
  physical: Physical item
  lifecycle: Lifecycle
  changes: What changed
  why: Can it be destroyed?
  no_why: The elimination service does not answer, so this unit’s verdict cannot be given.
  other_day: On another day
  judge: Judge
  rules: Rules
  no_rules: No rule applies to this unit.
  start: Start
  end: End
  origin: Origin
  declared: Declared here
  inherited: Inherited from
  inherited_hidden: Inherited from a unit that you cannot see
  path_count: by {paths} paths
  blocked: Blocked here
  prevented: This unit inherits nothing in this category.
  implicit: implicit
  implicit_keep: Implicit Keep
  by_default: Nobody declared one
  expired: expired
  endless: no end
  ended: ended on {day}
  until: until {day}
  today: Today
  paths: Where its rules come from
  paths_partial: Some paths are not drawn. The table gives the exact number for each rule.
  timeline: End dates

rules:
  title: Edit rules
  lead: A change is made to every selected unit or to none, and their descendants inherit it
    at once.
  current: Rules that apply
  add: Declare a rule
  others: Existing rules
  block: Block
  unblock: Unblock
  terms: Properties and inheritance
  needs_action: A unit that declares or blocks anything in this category needs a final action.
  unchanged: No change
  inheritance: Inheritance
  allow: Inherit from the parents
  prevent: Inherit nothing
  clear: Empty the category first
  clear_hint: Removes all that these units declare in it, before the choices above are applied.

hold:
  place: Place a hold
  lead: While a hold is active, no elimination destroys these units, nor the descendants that
    inherit it.
  end_hint: For a rule with no duration.
  cover: Reach every descendant
  cover_hint: Also declares the hold on those that block it, or declare the same rule.
  prevent_moves: Prevent moves while the hold lasts
  no_moves: No moves
  reassess_on: To reassess on {day}
  place_now: Place the hold
  no_rule: The referential has no hold rule. Import one first.
  lift: Lift a hold
  lift_lead: A hold is lifted on the unit that declares it. What it protected may then be destroyed.
  which: Hold to lift
  lift_reason: Why it is lifted
  every_owner: Also lift the holds of other owners
  every_owner_hint: Otherwise a descendant keeps a hold that somebody else asked for.
  lift_now: Lift the hold
  none: None of these units declares a hold.

describe:
  title: Edit the description
  lead: A field with several values, or in a stated language, is not offered here.

move:
  title: Move
  lead: Add a parent, remove one, or both. The units then inherit from their new parents.
  find: Find the new parent, by its words or its identifier
  join: Put under
  flattens: This selection includes descendants, and each would hang directly under the new parent.
    To move a branch as it is, select its top unit alone.
  leave: Take out of
  submit: Move
