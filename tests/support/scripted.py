"""Runs an assessment on commands that a test writes, so that every measure has a known answer."""

from dataclasses import replace

import numpy as np
from simulated import decoder

from core.assessments.registry import KINDS
from core.assessments.results import ASSESSMENT, DecoderUsed
from core.control.activity import Tick
from core.control.command import Command
from core.storage.session import Session
from core.storage.take import TakeHeader


def controlled(method="ridge", velocity=None):
    fitted = decoder(method)
    tuning = fitted.tuning if velocity is None else replace(fitted.tuning, velocity=velocity)
    return replace(fitted, tuning=tuning)


def planned(kind, decoders, **values):
    used = [DecoderUsed("decoder", each.estimator.title, each.tuning) for each in decoders]
    return KINDS[kind].plan(values, used, decoders[0])


class Scripted:
    def __init__(self, folder, kind, decoders=None, **values):
        self.session = Session(folder / "session.h5")
        self.decoders = decoders or [controlled()]
        self.key = self.session.new_key(ASSESSMENT)
        self.step_s = self.decoders[0].processing.step_s
        self.begin(planned(kind, self.decoders, **values))

    def begin(self, result):
        self.test = KINDS[result.test].create(self.key, result, self.decoders)
        header = TakeHeader(ASSESSMENT, self.decoders[0].signal, self.key)
        self.writer = self.session.start_take(header)
        self.test.begin(self.writer)

    def step(self, flexion=0.0, rotation=0.0):
        """One update, with these signed levels."""
        levels = {
            "flexion": max(flexion, 0),
            "extension": max(-flexion, 0),
            "supination": max(rotation, 0),
            "pronation": max(-rotation, 0),
        }
        signal = self.decoders[0].signal
        if self.test.result.physical:
            self.writer.append(np.zeros((round(self.step_s * signal.rate_hz), signal.width)))
        command = Command(levels=levels, velocity=self.test.decoder.tuning.velocity)
        self.test.update(Tick(self.writer.length, self.step_s, np.zeros(8), command))

    def hold(self, seconds, flexion=0.0, rotation=0.0):
        for _ in range(round(seconds / self.step_s)):
            self.step(flexion, rotation)

    def next_target(self):
        """Rests until the arrow has a target, and returns it."""
        while not self.test.view().target:
            self.step()
        return self.test.view().target

    def finish_try(self, flexion=0.0, rotation=0.0):
        before = len(self.test.attempts)
        while len(self.test.attempts) == before:
            self.step(flexion, rotation)
        return self.test.attempts[-1]
