import errno
import os
import stat
import sys
from threading import Event, Thread

import pytest

from core.errors import MyoFitError
from core.storage.atomic import replacing
from core.storage.session import Session

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def session(tmp_path):
    session = Session(tmp_path / "visit.h5")
    session.put("notes", "Kept")
    return session


@posix_only
def test_the_new_files_name_is_on_the_disk_before_the_journal_goes(session, monkeypatch):
    journal, seen = session.path.with_suffix(".journal"), []

    def watch(handle):
        if os.path.samestat(os.fstat(handle), session.path.parent.stat()):
            seen.append((session.path.exists(), journal.exists()))

    monkeypatch.setattr(os, "fsync", watch)
    session.save()
    assert seen == [(False, True), (True, True)]


def test_a_disk_that_refuses_only_when_forced_is_a_problem_until_it_accepts(session, monkeypatch):
    def refuse(handle):
        raise OSError(errno.ENOSPC, "full")

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", refuse)
        for _ in range(2):
            session.sync()
            session.put("notes", "Still kept")
            assert "no space" in session.problem
    session.sync()
    assert not session.problem
    session.save()
    assert Session(session.path).get("notes", str) == "Still kept"


def test_saving_waits_for_a_sync_since_windows_renames_no_folder_with_an_open_file(
    session, monkeypatch
):
    entered, released = Event(), Event()

    def first_is_slow(handle):
        if not entered.is_set():
            entered.set()
            released.wait(10)

    monkeypatch.setattr(os, "fsync", first_is_slow)
    Thread(target=session.sync, name="myofit-sync").start()
    entered.wait(10)
    saving = Thread(target=session.save, name="myofit-save")
    saving.start()
    saving.join(0.3)
    waited = session.path.with_suffix(".journal").exists()
    released.set()
    saving.join(10)
    assert (waited, session.unsaved) == (True, False)


@posix_only
def test_a_link_is_written_through_and_a_pipe_is_not_replaced(tmp_path):
    link, target, pipe = tmp_path / "link", tmp_path / "target", tmp_path / "pipe"
    link.symlink_to(target)
    with replacing(link) as draft:
        draft.write_text("new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    os.mkfifo(pipe)
    with pytest.raises(MyoFitError, match="not an ordinary file"), replacing(pipe):
        pass
    assert stat.S_ISFIFO(pipe.stat().st_mode)
