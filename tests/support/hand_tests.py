"""Runs the virtual hand's tests on written commands, or with the simulated patient."""

from dataclasses import replace

import numpy as np
from simulated import WRIST_AND_HAND, decoder, fitting

from core.assessments.on_screen.kinds import ON_SCREEN
from core.assessments.results import ASSESSMENT, DecoderUsed
from core.control.activity import Tick
from core.control.command import Command
from core.movements import degrees_of_freedom
from core.storage.take import TakeHeader

KINDS = {kind.key.removeprefix("screen-"): kind for kind in ON_SCREEN}
STEP_S = 0.05


def fitted(method="ridge", velocity=None, only=None):
    """With only, the decoder claims just those movements, which is enough for written commands."""
    made = decoder(method, WRIST_AND_HAND)
    if only:
        made = replace(made, dofs=degrees_of_freedom(only))
    if velocity is not None:
        made = replace(made, tuning=replace(made.tuning, velocity=velocity))
    return made


def plan(name, used, **values):
    return KINDS[name].plan(values, [DecoderUsed("decoder", "Decoder", used.tuning)], used)


def simulate(folder, name, used, turned_deg=0.0, **values):
    folder.mkdir(exist_ok=True)
    visit = fitting(folder, turned_deg=turned_deg)
    test = KINDS[name].create(visit.session.new_key(ASSESSMENT), plan(name, used, **values), [used])
    visit.perform(test)
    visit.session.save()
    return test


class Script:
    """Feeds a test with commands, STEP_S apart."""

    def __init__(self, session, name, used=None, **values):
        self.session, self.kind, self.decoder = session, KINDS[name], used or fitted()
        self.open(session.new_key(ASSESSMENT), plan(name, self.decoder, **values))

    def open(self, key, result):
        self.test = self.kind.create(key, result, [self.decoder])
        self.test.begin(self.session.start_take(TakeHeader(ASSESSMENT, self.decoder.signal, key)))

    @property
    def view(self):
        return self.test.view()

    def hold(self, seconds, **levels):
        command = Command(levels=levels, velocity=self.decoder.tuning.velocity)
        for _ in range(round(seconds / STEP_S)):
            if not self.test.finished:
                self.test.update(Tick(0, STEP_S, np.zeros(8), command))
        return self.view

    def obey(self):
        """One update of faultless position control."""
        levels = {
            (goal.dof.positive if goal.target > 0 else goal.dof.negative)[0]: abs(goal.target)
            for goal in self.view.cue.goals
        }
        return self.hold(STEP_S, **levels)

    def obey_until(self, condition):
        for _ in range(20_000):
            if condition():
                return
            self.obey()
        raise AssertionError("The test never got there.")

    def finish(self):
        self.obey_until(lambda: self.test.finished)
        return self.test.result
