"""What the services assume of the object store, tried on a real S3 server."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from chartrier.runtime.operations.outages import outage_of
from chartrier.runtime.store.objects import ObjectStore

pytestmark = pytest.mark.production

LARGE = 40 * 2**20


@pytest.fixture
def store(s3, monkeypatch, tmp_path):
    for name, value in s3.settings.items():
        monkeypatch.setenv(name, value)
    return ObjectStore(f"s3://{s3.BUCKET}/{tmp_path.name}")


@pytest.fixture
def line(s3):
    yield s3.line
    s3.line.cut()
    s3.line.mend()


@pytest.mark.parametrize("size", [0, 1, LARGE])
def test_an_object_comes_back_as_it_went_in(store, tmp_path, size):
    (file := tmp_path / "file").write_bytes(content := os.urandom(size))

    store.move_in("1/objects/a", file)

    assert b"".join(store.read("1/objects/a")) == content
    assert list(store.sizes("1/objects")) == [("1/objects/a", size)]


def test_a_missing_key_is_missing_at_once_and_no_fault_to_remove(store):
    with pytest.raises(FileNotFoundError):
        store.read("1/objects/none")
    store.remove(["1/objects/none"])
    store.remove([])


def test_listing_and_removal_go_past_a_thousand_keys_and_keep_to_their_tenant(store):
    keys = [f"1/objects/{number:04}" for number in range(2100)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda key: store.write(key, b"x"), [*keys, "10/objects/other"]))
    assert sorted(key for key, _ in store.sizes("1")) == keys

    store.remove(keys[:1050])
    assert sorted(key for key, _ in store.sizes("1")) == keys[1050:]

    store.remove_under("1")
    assert list(store.sizes("1")) == []
    assert list(store.sizes("10")) == [("10/objects/other", 1)]


def test_every_use_of_a_store_that_is_away_fails_as_an_outage(store, line, tmp_path):
    (file := tmp_path / "file").write_bytes(bytes(LARGE))
    store.write("large", file)
    begun = store.read("large")
    next(begun)

    line.cut()

    for use in (
        lambda: list(begun),
        lambda: store.read("large"),
        lambda: store.write("small", b"x"),
        lambda: store.write("large", file),
        lambda: list(store.sizes("1")),
        lambda: store.remove(["large"]),
        lambda: store.remove_under("1"),
    ):
        with pytest.raises(Exception) as failure:
            use()
        assert outage_of(failure.value) == "The object store does not answer.", failure.value


def test_a_wrong_secret_is_not_taken_for_a_missing_object(s3, store, monkeypatch, tmp_path):
    store.write("kept", b"x")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "wrong")

    with pytest.raises(Exception) as failure:
        ObjectStore(f"s3://{s3.BUCKET}/{tmp_path.name}").read("kept")

    assert outage_of(failure.value) == "The object store refuses the service's credentials."
