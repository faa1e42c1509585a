format:
  sizes: B kB MB GB TB PB
  day: d MMM y
  first_of_month: d MMM y

nav:
  skip: Skip to the content
  main: Main menu
  tree: Tree
  search: Search
  selection: Selection
  elimination: Elimination
  forecast: Forecast
  transfers: Transfers
  register: Accession register
  referential: Referential
  logbook: Logbook
  tenant: Tenant {tenant}
  other_language: Français
  sign_in: Sign in
  sign_out: Sign out
  signed_out: You have signed out
  signed_out_lead: On a shared computer, sign out of your identity provider too.

common:
  'yes': 'Yes'
  'no': 'No'
  all: All
  units:
  - '{count} unit'
  - '{count} units'
  id: Identifier
  details: Details
  before: Before
  after: After
  save: Save
  remove: Remove
  filter: Filter
  dry_run: Dry run
  nothing_yet: Nothing yet.
  pages: Pages
  first_page: First page
  next_page: Next page

preferences:
  title: Your account
  name: Your name
  name_hint: The logbook records it. Nobody signs in to this console, so it is taken on trust.
  tenant: Tenant
  contract: Access contract
  contract_hint: Leave it empty to see the whole tenant.
  granted: 'Granted to you: {names}'
  roles: Your roles here

failure:
  missing: Not found
  title: This cannot be done
  home: Back to the start
  back: Back to the previous page
  invalid: The request was not understood.
  invalid_field: A value is missing, or is not valid.
  bad_value: “{value}” is not a valid value here.
  not_a_number: “{value}” is not a whole number, or is too large.
  not_a_date: “{value}” is not a date. Write it as 1914, 1918-11 or 1918-11-11, or as 11/11/1918.
  unknown_user: The archive does not know you. Ask its operator for a grant.
  forbidden: Your roles, your tenant or your access contract do not allow this.
  not_found: This does not exist, no longer exists, or is hidden by your access contract.
  sent_already: This form was already sent with other values. Check it and send it again.
  wrong_state: This is not possible at this stage.
  stale: Somebody has changed this unit since you opened the form. Open it again.
  past_limit: This is larger than the limit allows.
  unavailable: A service does not answer. If you sent a change, look in the logbook before you
    send it again.
  damaged: The stored object is missing or damaged. Tell the archive’s operator.
  internal: Something went wrong on our side. The server’s log has the details.
  other_host: The console does not answer under this host name.
  no_token: 'The form has expired, or came from another site. Nothing was changed: reload it
    and try again.'
  other_scope: You have changed tenant or contract since this form was opened. Nothing was changed.
  signed_out: 'Your session has ended. Nothing was changed: sign in again.'
  no_proxy: This request did not come through the sign-in proxy.
  provider: The identity provider did not confirm who you are.
  no_claim: The identity provider gave no verified “{value}” for you.
  no_selection: No unit is selected.
  nothing_ticked: Tick one unit at least.
  basket_full: A selection gathers {value} entries at most. Add a parent with its descendants,
    or use a whole search result.
  no_change: The form asks for no change.
  no_file: Choose a file.
  wrong_count: That is not the number of units that would be destroyed now. Nothing was destroyed.
