"""The contract that every output meets."""

import math
from contextlib import contextmanager

import pytest
from confinement import confined
from mock_receivers import JsonReceiver, LslReceiver, MockAbilityHand, VirtualHandReceiver

from core.control.command import Command
from devices.outputs.output import OutputError
from devices.outputs.registry import OUTPUTS

pytest_plugins = ["confinement"]

UNCONFINED = [JsonReceiver, VirtualHandReceiver, MockAbilityHand]
each_output = pytest.mark.parametrize(
    "device", [*UNCONFINED, pytest.param(LslReceiver, marks=confined)]
)


@contextmanager
def enabled(device):
    with device() as receiver:
        output = receiver.create()
        output.start()
        receiver.attach()
        try:
            yield output, receiver
        finally:
            output.stop()


def send(output, updates, velocity=False, **levels):
    for _ in range(updates):
        output.send(Command(levels={"close": 0.0, "open": 0.0} | levels, velocity=velocity), 0.04)


def test_every_output_meets_this_contract():
    assert {device.kind for device in [*UNCONFINED, LslReceiver]} == set(OUTPUTS)


@each_output
def test_enabling_and_stopping_move_nothing(device):
    with enabled(device) as (output, receiver):
        output.halt()
        output.stop()
        output.stop()
        output.halt()
        assert receiver.settled() == []
        with pytest.raises(OutputError, match="enable it"):
            send(output, 1, close=1.0)


@each_output
def test_position_mode_follows_the_level_and_velocity_mode_adds_it_up(device):
    with enabled(device) as (output, receiver):
        send(output, 12, close=1.0)
        closed = receiver.settled()[-1]
        assert closed > 0.9
        send(output, 12, close=0.25)
        assert receiver.settled()[-1] == pytest.approx(0.25 * closed, rel=0.01)
        send(output, 25, velocity=True, close=0.5)
        send(output, 5, velocity=True)
        assert receiver.settled()[-1] == pytest.approx(0.75 * closed, rel=0.01)


@each_output
@pytest.mark.parametrize("velocity", [False, True])
def test_no_halt_fault_or_restart_loosens_the_grip(device, velocity):
    with enabled(device) as (output, receiver):
        send(output, 15, velocity, close=0.7)
        before = receiver.settled()
        output.halt()
        send(output, 5, velocity)
        send(output, 5, velocity, open=math.nan)
        output.send(Command(), 0.04)
        receiver.settled()
        output.stop()
        output.start()
        receiver.attach()
        send(output, 5, velocity)
        since = receiver.settled()[len(before) :]
        assert before[-1] > 0.4
        assert since
        assert since == pytest.approx([before[-1]] * len(since))
        send(output, 15, velocity, open=1.0)
        assert receiver.settled()[-1] < 0
