import os
import threading
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["confinement"]

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_records_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MYOFIT_HOME", str(tmp_path / "home"))


@pytest.fixture(autouse=True)
def no_leaked_thread():
    before = set(threading.enumerate())
    yield
    started = set(threading.enumerate()) - before
    for thread in started:
        if thread.name.startswith("myofit"):
            thread.join(5)
            assert not thread.is_alive(), f"{thread.name} outlived its test"


@pytest.fixture(scope="session")
def real_data():
    if "MYOFIT_DATA" not in os.environ:
        pytest.skip("set MYOFIT_DATA to the folder of real recordings")
    return Path(os.environ["MYOFIT_DATA"])
