"""An earlier decoder's scores then and today, as a session keeps them."""

from dataclasses import dataclass

from core.decoders.outcome import Outcome
from core.evaluation.scoring import Scores
from core.evaluation.wording import number, percent

STANDING = "standing"
_CLEARLY_WORSE = 0.05


@dataclass(frozen=True)
class Standing:
    """How the patient's decoder of this name does today.

    check: the key of the takes that the stale and recalibrated scores were measured on; none
    where no check was made, and the recalibration's own recording served.
    within: held-out runs of the decoder's own calibration.
    seen: the recalibration had seen the signal that it was scored on.
    mended: the recalibrated decoder would pass the check. kept: its name.
    """

    decoder: str
    check: str
    within: Scores
    within_optimistic: bool
    stale: Scores
    fits: bool
    verdict: str
    simulated: bool
    recalibrated: Scores | None = None
    seen: bool = False
    outcome: Outcome | None = None
    mended: bool = False
    kept: str = ""

    @property
    def got_worse(self) -> bool:
        after = self.recalibrated.right_movement if self.recalibrated else None
        return after is not None and after < (self.stale.right_movement or 0) - _CLEARLY_WORSE

    @property
    def is_well(self) -> bool:
        if not self.outcome:
            return self.fits
        return self.mended and self.outcome.explained and not self.got_worse

    @property
    def sentence(self) -> str:
        if not self.outcome:
            return self.verdict
        # A clinician who is told that the ring has turned may well turn it back.
        moved = " If you have moved the electrodes since the check, check again first."
        moved *= bool(self.check) and not self.seen
        if self.got_worse:
            remedy = "use the old one, or calibrate anew"
            return f"{self.outcome.message} It now scores worse; {remedy}.{moved}"
        if self.mended or not self.outcome.explained:
            return self.outcome.message
        remedy = "calibrate anew" if self.outcome.pooled else "recalibrate from one run"
        return f"{self.outcome.message} It is still clearly below its old score; {remedy}.{moved}"

    @property
    def footnote(self) -> str:
        if self.seen:
            return (
                "The recalibration was scored on the signal that it learned from. For a fair "
                "score, check first and then recalibrate from a new recording."
            )
        if not self.check:
            return "No check was made, so today's scores come from the recalibration's recording."
        unseen = ", which the recalibration did not see" * bool(self.outcome)
        return f"Today's scores come from the check{unseen}."

    def table(self) -> tuple[list[str], list[list[str]]]:
        named = {
            "Within its session" + " (optimistic)" * self.within_optimistic: self.within,
            "Today, as it was": self.stale,
            "Today, recalibrated" + " (optimistic)" * self.seen: self.recalibrated or Scores(),
        }
        rows = [
            [label, *(write(getattr(scores, key)) for scores in named.values())]
            for label, key, write in (
                ("Right movement", "right_movement", percent),
                ("Wrong movement", "wrong_movement", percent),
                ("Active at rest", "activity_at_rest", percent),
                ("r²", "r2", number),
                ("CC", "cc", number),
                ("NRMSE", "nrmse", percent),
            )
        ]
        return ["Simulated data" if self.simulated else "", *named], rows

    def remark(self) -> str:
        """For the report of the recalibrated decoder."""
        assert self.outcome and self.recalibrated
        after, before = self.recalibrated.right_movement, self.stale.right_movement
        where = "its own recording (optimistic)" if self.seen else "a check that it had not seen"
        return (
            f"Recalibrated. {self.outcome.message} Right movement on {where}: {percent(after)}, "
            f"against {percent(before)} before."
        )
