from app.visit import Visit
from app.widgets.notice import Notice
from devices.sources.replay import Replay


class Alerts(Notice):
    """The most urgent thing that is wrong with the signal or the disk, for as long as it lasts."""

    def __init__(self, visit: Visit) -> None:
        super().__init__(closable=False)
        self._visit = visit
        visit.live.changed.connect(self._refresh)
        visit.changed.connect(self._refresh)

    def _refresh(self) -> None:
        visit, live = self._visit, self._visit.live
        if live.outputs.problem:
            visit.notified.emit(f"The output has been turned off. {live.outputs.problem}", "error")
            live.outputs.problem = ""
        if isinstance(live.source, Replay) and live.source.notes:
            visit.notified.emit(" ".join(live.source.notes), "info")
            live.source.notes.clear()
        problem = live.problem or (visit.session.problem if visit.is_open else "")
        if problem:
            self.say(problem + (" MyoFit keeps trying." if live.info else ""), "error")
        else:
            self.say(live.acquisition.rate_warning if live.acquisition else "", "warning")
