"""Takes up one of the patient's decoders, checks that it still fits, and recalibrates it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from app.pages.fit.decoder_list import DecoderList
from app.pages.fit.rechecker import Rechecker
from app.pages.fit.standing_view import StandingView
from app.patient_screen.stage import LiveStage
from app.visit import Visit
from app.widgets.button import Button
from app.widgets.choice import Choice
from app.widgets.layout import STRETCH, Card, column, panel, row
from app.widgets.progress import Progress
from app.widgets.text import Text, minutes, set_role
from core.control.pipeline import Snapshot
from core.evaluation.recheck import recheck_s
from core.evaluation.standing import STANDING, Standing
from core.movements import title
from core.protocols.views import PromptView


class Earlier(QWidget):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._live = visit, visit.live
        self.progress = Progress()
        self.rechecker = rechecker = Rechecker(visit, self.progress.worker)
        self.list, self.standing = DecoderList(visit), StandingView()
        self.list.setFixedWidth(430)
        self.check = Button("Check that it still fits", partial(rechecker.record, checking=True))
        self.use = Button("Use this decoder", rechecker.use)
        self.movement = Choice()
        self._offered: tuple[str, ...] = ()
        self.movement.setAccessibleName("The movement of the one contraction")
        self.contraction = Button(
            "From one contraction", lambda: rechecker.record([self.movement.value])
        )
        self.run = Button("From one run", rechecker.record)
        self._about_check, self._about_recalibration = Text(role="muted"), Text(role="muted")
        recalibrate = Text("Recalibrate", "heading", wrap=False)
        self.movement.setMinimumContentsLength(13)
        self.card = Card(
            "Does it still fit?",
            row(self.check, self.use, (self._about_check, 1)),
            self.check.why,
            self.progress,
            (self.standing, 1000),
            row(recalibrate, self.contraction, self.movement, self.run, STRETCH),
            self._about_recalibration,
            STRETCH,
        )
        self._idle = panel(row(self.list, (self.card, 1)))
        self.stage, self._left = LiveStage(visit), Text(role="heading", wrap=False)
        self.pause = Button("Pause", self._live.toggle_pause, key="Space")
        controls = row((self._left, 1), self.pause, Button("Stop", self._live.end))
        self._running = panel(column((self.stage, 1), controls))
        self.setLayout(column(self._idle, self._running))
        self._running.hide()

    def enter(self) -> None:
        """The decoder is read afresh, since it may have been tuned on another page."""
        if self.progress.worker.busy:
            return
        self.rechecker.note = None
        standing, used = self._visit.session.get(STANDING, Standing), self._visit.decoder_note
        current = used.name if used else self._visit.patient.last_decoder
        recalibrated = standing and current == standing.kept
        self.list.wanted = standing.decoder if standing and recalibrated else current

    def refresh(self) -> None:
        activity, rechecker = self._live.activity, self.rechecker
        self._idle.setVisible(not activity)
        self._running.setVisible(bool(activity))
        paused = bool(activity and activity.paused)
        self.pause.relabel("Resume" if paused else "Pause")
        self.pause.block(self._live.not_ready if paused else "")
        self.list.refresh()
        note = self.list.note
        if note != rechecker.note:
            rechecker.turn_to(note)
        # Choosing another decoder would throw away the result that is being worked out.
        self.list.table.setEnabled(not (self.progress.worker.busy and rechecker.decoder))
        self.card.setVisible(bool(note))
        if note:
            self.card.heading.setText(f"{note.title}, fitted on {note.fitted:%Y-%m-%d}")
            self.standing.show_standing(rechecker.standing)
            self._describe()
            self._offer_actions(note.name)

    def show_frame(self, snapshot: Snapshot) -> None:
        if isinstance(view := snapshot.view, PromptView):
            left = minutes(max(view.remaining_s, 0))
            self._left.setText(f"Trial {view.done + 1} of {view.total}  ·  {left} left")

    def _describe(self) -> None:
        decoder = self.rechecker.decoder
        movements = decoder.movements if decoder else ()
        if movements and movements != self._offered:
            self._offered = movements
            self.movement.offer((movement, title(movement)) for movement in movements)
        run = one = ""
        if decoder and movements and not self.rechecker.replayed:
            run, one = (f" ({minutes(recheck_s(decoder, m))})" for m in (movements, movements[:1]))
        replayed = ", as the replayed file prompts" * bool(self.rechecker.replayed)
        self._about_check.setText(f"The check is each movement once{run}{replayed}.")
        self._about_recalibration.setText(
            f"One contraction{one} finds how far the electrodes have turned, and makes up for it. "
            f"One run{run} also learns what else has changed. The old decoder is kept."
        )

    def _offer_actions(self, name: str) -> None:
        rechecker, used = self.rechecker, self._visit.decoder_note
        standing, in_use = rechecker.standing, bool(used and used.name == name)
        for button in (self.check, self.contraction, self.run):
            button.block(rechecker.not_ready)
        self.use.block("This decoder is in use." if in_use else rechecker.unusable)
        which = "the old" if standing and standing.kept else "this"
        self.use.relabel("In use" if in_use else f"Use {which} decoder")
        if not standing:
            advised = None if used else self.check
        elif outcome := standing.outcome:
            advised = None if standing.is_well or outcome.pooled else self.run
        else:
            advised = self.use if standing.fits else self.contraction
        for button in (self.check, self.use, self.contraction, self.run):
            set_role(button, "primary" if button is advised and button.isEnabled() else "")
