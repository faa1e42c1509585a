"""`chartrier units groups`."""

from itertools import islice

from chartrier.cli.options.common import Limit, Offset, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Selected
from chartrier.client import pages
from chartrier.v1.access_pb2 import SearchObjectGroupsRequest


@command
def groups(terminal: Connected, selection: Selected, limit: Limit = 0, offset: Offset = 0) -> None:
    """List the object groups that the selected units use, with a line for each object."""
    request = SearchObjectGroupsRequest(selection=selection, page_size=limit or 1000, offset=offset)
    listed = pages(terminal.client.access.SearchObjectGroups, request)
    terminal.show(
        islice((group for page in listed for group in page.groups), limit or None),
        {
            "Id": lambda group: group.id,
            "Agency": lambda group: group.originating_agency,
            "Units": lambda group: len(group.unit_ids),
            "Object": lambda group: "\n".join(f"{o.usage}_{o.version}" for o in group.objects),
            "File": lambda group: "\n".join(o.filename for o in group.objects),
            "Format": lambda group: "\n".join(o.format_id for o in group.objects),
            "Total bytes": lambda group: sum(o.size for o in group.objects),
        },
    )
