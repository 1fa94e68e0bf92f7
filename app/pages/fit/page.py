from functools import partial

from app.pages.page import Page
from app.visit import Visit
from app.widgets.button import Button
from app.widgets.choice import Choice
from app.widgets.layout import STRETCH, Card, column
from app.widgets.progress import Progress
from app.widgets.text import Text
from core.decoders.fitting import FitSettings, fit_decoder
from core.decoders.registry import ESTIMATORS
from core.decoders.survey import why_unsuitable
from core.storage.session_file import calibrations


class FitPage(Page):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self.method = Choice((name, method.title) for name, method in ESTIMATORS.items())
        self.method.choose("me")
        self.best = Button("Fit the best for me", self.demonstrate, "primary")
        self.progress, self.state = Progress(), Text()
        card = Card("Decoder", self.method, self.best.why, self.best, self.progress, self.state)
        self.setLayout(column(card, STRETCH))
        self.method.currentIndexChanged.connect(self.refresh)

    def refresh(self) -> None:
        recordings = list(calibrations(self.visit.session).values())
        self.best.block(why_unsuitable(recordings, FitSettings(self.method.value)))
        note = self.visit.decoder_note
        self.state.say(f"In use: {note.title}" if note else "")

    def demonstrate(self) -> None:
        recordings = list(calibrations(self.visit.session).values())
        work = partial(fit_decoder, recordings, FitSettings(self.method.value))
        self.progress.worker.run(work, self._keep)

    def _keep(self, decoder: object) -> None:
        self.visit.add_decoder(decoder)  # type: ignore[arg-type]
