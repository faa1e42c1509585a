"""Ids travel between services packed, and come back as they were."""

from hypothesis import given
from hypothesis import strategies as st

from chartrier.ids import pack, unpack


@given(st.lists(st.uuids()))
def test_packed_ids_are_their_bytes_and_unpack_to_their_text(uuids):
    ids = list(map(str, uuids))

    assert pack(ids) == b"".join(each.bytes for each in uuids)
    assert unpack(pack(ids)) == ids
