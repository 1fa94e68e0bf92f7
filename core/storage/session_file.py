"""A session's signal as recordings."""

from dataclasses import replace
from pathlib import Path

from core.errors import MyoFitError
from core.job import UNWATCHED, Job
from core.recording import Recording
from core.storage.documents import SETUP, Setup
from core.storage.session import Session
from core.storage.take import CALIBRATION, Take, TakeHeader, join_takes, same_electrodes


def open_session(path: Path) -> Session:
    session = Session(path)
    if not path.exists() and not session.unsaved:
        raise MyoFitError(f"{path} does not exist; check the name and the folder.")
    return session


def calibrations(session: Session) -> dict[str, Recording]:
    """Each calibration with a kept trial, by its key, made with the electrodes of the latest."""
    takes = _calibration_takes(session)
    keys = dict.fromkeys(take.header.group for take in takes)
    return {
        key: _joined(session, [take for take in takes if take.header.group == key]) for key in keys
    }


def recording_of(session: Session, key: str) -> Recording | None:
    """All takes of one calibration or test, with dropped trials too."""
    takes = _like_the_latest([take for take in session.takes if take.header.group == key])
    return _joined(session, takes) if takes else None


def read_session_recording(path: Path, everything: bool = False) -> Recording:
    """The calibration as one recording; all of the signal on request, or where there is none."""
    session = open_session(path)
    takes = [] if everything else _calibration_takes(session)
    takes = takes or _like_the_latest([take for take in session.takes if len(take.samples)])
    if not takes:
        raise MyoFitError(f"{path} holds no signal; choose a visit in which some was recorded.")
    return replace(_joined(session, takes), name=str(path))


def add_calibration(session: Session, key: str, recording: Recording, job: Job = UNWATCHED) -> None:
    """Copy a recording from elsewhere into the session."""
    writer = session.start_take(TakeHeader(CALIBRATION, recording.info, key, recording.custom_dofs))
    for block in recording.blocks(job, "Copying the signal"):
        writer.append(block)
        if session.problem:
            raise MyoFitError(session.problem)
    for trial in recording.as_steps():
        writer.add_trial(trial)


def _calibration_takes(session: Session) -> list[Take]:
    return _like_the_latest(
        [
            take
            for take in session.takes
            if take.header.kind == CALIBRATION and any(not trial.dropped for trial in take.trials)
        ]
    )


def _like_the_latest(takes: list[Take]) -> list[Take]:
    return [take for take in takes if same_electrodes(take.header.signal, takes[-1].header.signal)]


def _joined(session: Session, takes: list[Take]) -> Recording:
    setup = session.get(SETUP, Setup) or Setup()
    return join_takes("The calibration", takes, setup.excluded)
