from functools import partial

import pytest
from hand_tests import Script

from core.storage.session import Session


@pytest.fixture
def script(tmp_path):
    session = Session(tmp_path / "session.h5")
    yield partial(Script, session)
    session.save()
