"""Calls written as JSON, and whether an answer still says all that it once did."""

from google.protobuf import descriptor_pool, message_factory
from google.protobuf.json_format import MessageToDict, ParseDict
from google.protobuf.message import Message


def answers_to(client, stub, method, fields):
    """`stub` is a name on the client, or `access operations`. There is one answer, or a stream."""
    name, _, is_logbook = stub.partition(" ")
    call = getattr(client.operations(name) if is_logbook else getattr(client, name), method)
    shape = descriptor_pool.Default().FindMessageTypeByName(f"chartrier.v1.{method}Request")
    answer = call(ParseDict(fields, message_factory.GetMessageClass(shape)()))
    return [MessageToDict(each) for each in ([answer] if isinstance(answer, Message) else answer)]


def without_new_fields(now, then):
    """A later release may add fields. It may not change, drop or reorder anything."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: without_new_fields(now[name], then[name]) for name in now if name in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_new_fields, now, then))
    return now
