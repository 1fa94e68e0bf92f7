"""Score against the number of electrodes, and which ones to build into the socket."""

from collections.abc import Callable
from dataclasses import replace
from math import log2
from typing import Any

from app.pages.fit.analysis import Analysis
from app.pages.fit.bench import BUSY, Bench
from app.pages.fit.score_plot import ScorePlot
from app.widgets.button import Button
from app.widgets.choice import Choice
from app.widgets.electrode_map import ElectrodeMap
from app.widgets.layout import column, row
from app.widgets.text import Text
from core.evaluation.channels import ChannelStudy, Subset, on_channels, study_channels
from core.evaluation.cross_validation import require_r2
from core.job import Job

_MOST_NAMED = 16


class ChannelView(Analysis):
    promise = (
        "The decoder in use is fitted on fewer and fewer electrodes, to find how many the socket "
        "needs and where. It can take a minute."
    )
    verb = "Find the best electrodes"

    def __init__(self, bench: Bench) -> None:
        self.plot, self.map = ScorePlot("Electrodes (number)"), ElectrodeMap()
        self.count, self.chosen = Choice(), Text()
        self.fit = Button("Fit on these only", self._fit)
        views = row((self.plot, 1), (self.map, 1))
        controls = row(Text("In the socket", wrap=False), self.count, (self.chosen, 1), self.fit)
        super().__init__(bench, (column((views, 1), controls), 1))
        self.count.setAccessibleName("Electrodes in the socket")
        self.count.currentIndexChanged.connect(lambda: self._show_subset(self.result))

    def plan(self) -> tuple[object, Callable[[Job], Any]]:
        require_r2(self.settings_in_use())
        return self.on_recordings(study_channels, replace(self.settings_in_use(), excluded=()))

    def refresh(self) -> None:
        super().refresh()
        self.fit.block(BUSY if self.bench.worker.busy else "")

    def show_result(self, result: ChannelStudy) -> str:
        sizes = {len(each.channels): each for each in result.subsets}
        self.plot.show_curves(
            {
                "Selected": [(log2(n), each.selected_r2) for n, each in sizes.items()],
                "Regular spacing": [
                    (log2(n), s.regular_r2) for n, s in sizes.items() if s.regular_r2 is not None
                ],
            }
        )
        self.plot.item.getAxis("bottom").setTicks([[(log2(n), str(n)) for n in sizes], []])
        self.count.offer((each, f"{n} electrodes") for n, each in sizes.items())
        self.count.blockSignals(True)
        self.count.choose(result.enough)
        self.count.blockSignals(False)
        self._show_subset(result)
        return result.sentence

    def _show_subset(self, study: ChannelStudy) -> None:
        subset: Subset = self.count.value
        names, usable = study.signal.channels, study.subsets[-1].channels
        self.map.show_values(
            study.signal, self.visit.patient.side, [name in subset.channels for name in names]
        )
        self.map.mark(
            {names.index(name): ("✓", "accent") for name in subset.channels},
            [index for index, name in enumerate(names) if name not in usable],
        )
        few = len(subset.channels) <= _MOST_NAMED
        which = ", ".join(subset.channels) if few else "Those ticked on the map"
        self.chosen.setText(f"{which}: r² {subset.selected_r2:.2f}")

    def _fit(self) -> None:
        subset: Subset = self.count.value
        mixed = " with made-up combinations" * self.result.with_mixtures
        caveat = (
            f"These {len(subset.channels)} electrodes were chosen on all runs, which flatters the "
            f"score; chosen without the held-out part, r²{mixed} was {subset.selected_r2:.2f}."
        )
        settings = on_channels(self.settings_in_use(), self.result.signal, subset.channels)
        self.bench.fit(settings, "" if subset is self.result.subsets[-1] else caveat)
