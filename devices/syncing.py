from threading import Event, Thread

from core.storage.session import Session

_EVERY_S = 0.5


class Syncing:
    """Forces a session's journal onto the disk twice a second, in a thread that may wait for it."""

    def __init__(self, session: Session) -> None:
        self._session, self._stopping = session, Event()
        self._thread = Thread(target=self._run, name="myofit-sync", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._stopping.wait(_EVERY_S):
            self._session.sync()
