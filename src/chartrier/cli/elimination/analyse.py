"""`chartrier analyse`."""

from chartrier.cli.options.common import Day, RequestId, Threshold, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Selected
from chartrier.v1.elimination_pb2 import AnalyseRequest


@command
def analyse(
    terminal: Connected,
    selection: Selected,
    day: Day = "",
    threshold: Threshold = 0,
    request_id: RequestId = "",
) -> None:
    """Judge units on any day. Then `units list --analysis` shows those due or in conflict."""
    request = AnalyseRequest(
        selection=selection, date=day, threshold=threshold, request_id=request_id
    )
    terminal.finish(terminal.client.elimination.Analyse(request).operation)
