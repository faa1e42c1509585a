from contextlib import ExitStack

import pytest

from tests.proof.rig import running_rig


@pytest.fixture(scope="package")
def rigs():
    """The one that is running, if any, and what stops it."""
    with ExitStack() as stack:
        yield [], stack


@pytest.fixture
def rig(rigs, tmp_path_factory, request):
    """A history that fails may leave the platform lock taken, so the next gets a new rig."""
    running, stack = rigs
    if not running:
        running.append(stack.enter_context(running_rig(tmp_path_factory.mktemp("proof"))))
    failed = request.session.testsfailed
    yield running[0]
    if request.session.testsfailed > failed:
        running.clear()
        stack.close()
