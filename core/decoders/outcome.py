"""What a recalibration tells the clinician."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    """What a recalibration found and did.

    degrees: how far the muscle patterns moved around the arm, towards higher channel numbers.
    left_alone: the decoder is the old one, unchanged.
    explained: the new patterns are the old ones, turned by that much.
    pooled: the recording held most of the movements, and was added to the calibration.
    """

    degrees: float
    left_alone: bool
    explained: bool
    pooled: bool
    message: str


def describe(degrees: float, left_alone: bool, explained: bool, pooled: bool) -> Outcome:
    way = "higher" if degrees > 0 else "lower"
    found = (
        f"The electrodes have turned by about {abs(degrees):.0f}° (the muscles now lie under {way} "
        "channel numbers)"
        if degrees
        else "The electrodes have not turned"
    )
    if not explained:
        message = "Turning of the electrodes does not explain the change, so " + (
            "the decoder was refitted with the new run; test it, and calibrate again if poor."
            if pooled
            else "it was not compensated; check their contact, then record a run of every movement."
        )
    elif pooled:
        done = "turned and refitted" if degrees else "refitted"
        message = f"{found}; the decoder was {done} with the new run."
    elif abs(degrees) > 90:
        message = (
            f"{found}; the decoder was turned to match, but the wrong movement looks the same, so "
            "check it."
        )
    elif degrees:
        message = f"{found}; the decoder was turned to match."
    else:
        done = "left as it was" if left_alone else "refitted without the excluded channels"
        message = f"{found}; the decoder was {done}."
    return Outcome(degrees, left_alone, explained, pooled, message)
