"""Each movement's muscle pattern on the electrodes."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from app.pages.fit.analysis import Analysis
from app.pages.fit.bench import Bench
from app.widgets.electrode_map import ElectrodeMap
from app.widgets.layout import clear, column, scrolled
from app.widgets.text import Text
from core.decoders.settings import FitSettings
from core.evaluation.synergies import SynergyMaps, find_synergies, has_synergies, synergy_maps
from core.job import Job
from core.movements import title


class SynergyView(Analysis):
    promise = (
        "The muscle pattern of each movement (its NMF synergy) will be drawn on the electrodes."
    )
    automatic = True

    def __init__(self, bench: Bench) -> None:
        self._grid = QGridLayout()
        super().__init__(bench, (scrolled((self._grid, 1)), 1))
        self.maps: list[ElectrodeMap] = []

    def plan(self) -> tuple[object, Callable[[Job], Any]]:
        decoder, note = self.visit.decoder, self.visit.decoder_note
        if decoder and note and has_synergies(decoder):
            return note.name, lambda job: synergy_maps(decoder)
        return self.on_recordings(find_synergies, FitSettings("nmf"))

    def show_result(self, result: SynergyMaps) -> str:
        clear(self._grid)
        self.maps = []
        count = len(result.weights)
        across = 2 if result.signal.rows > 1 or count <= 4 else 3
        for place, (movement, weights) in enumerate(result.weights.items()):
            name, drawn = Text(title(movement), "heading"), ElectrodeMap()
            name.setAlignment(Qt.AlignmentFlag.AlignCenter)
            drawn.setMinimumHeight(170)
            drawn.show_values(result.signal, self.visit.patient.side, weights)
            drawn.mark({}, result.excluded)
            self._grid.addLayout(column(name, (drawn, 1)), *divmod(place, across))
            self.maps.append(drawn)
        return (
            "The NMF synergy of each movement: the more strongly an electrode is lit, the more "
            "that movement drives it. Patterns that look alike are hard to tell apart."
        )
