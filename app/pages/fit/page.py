from PySide6.QtWidgets import QTabWidget

from app.pages.fit.earlier import Earlier
from app.pages.fit.workshop import Workshop
from app.pages.page import Page
from app.visit import Visit
from app.widgets.layout import column
from core.control.pipeline import Snapshot


class FitPage(Page):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self.workshop, self.earlier = Workshop(visit), Earlier(visit)
        self.tabs = QTabWidget()
        for tab, name in ((self.workshop, "New decoder"), (self.earlier, "Earlier decoders")):
            tab.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(tab, name)
        self.setLayout(column(self.tabs))
        self.tabs.currentChanged.connect(self._turn_tab)
        for signal in (
            self.workshop.tabs.currentChanged,
            self.workshop.bench.changed,
            self.earlier.progress.worker.changed,
            self.earlier.list.changed,
        ):
            signal.connect(self._refresh_if_current)

    def enter(self) -> None:
        """A returning patient is offered their last decoder, unless they have calibrated anew."""
        calibrated = self.workshop.bench.calibrations
        returning = self.visit.patient.last_decoder and not calibrated
        self.earlier.enter()
        self.tabs.setCurrentWidget(self.earlier if returning else self.workshop)

    def refresh(self) -> None:
        self.tabs.tabBar().setVisible(bool(self.visit.patient.decoders) and not self.live.activity)
        shown = self.earlier if self.tabs.currentWidget() is self.earlier else self.workshop
        shown.refresh()

    def show_frame(self, snapshot: Snapshot) -> None:
        self.earlier.show_frame(snapshot)

    def demonstrate(self) -> None:
        self.tabs.setCurrentWidget(self.workshop)
        self.workshop.bench.fit_best()

    def _turn_tab(self) -> None:
        self.earlier.enter()
        self._refresh_if_current()
