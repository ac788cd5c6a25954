"""The picture of a steady load."""

import math

from pages.staffing import results
from pages.staffing.inputs import StaffingInputs
from queuescope.model.measures import Series
from queuescope.model.sketch import Line, Servers, Sketch, Source, Station, Voice, unserved
from queuescope.text import wording


def sketch(inputs: StaffingInputs, voice: Voice, series: Series | None = None) -> Sketch:
    """With the user's servers, or else the fewest that meet the goal."""
    scene, (count, _, outcome) = inputs.scene, results.steady(inputs)
    waiting = max(outcome.mean_in_system - count * outcome.occupancy, 0)
    gone = {scene.give_up: outcome.p_abandon, scene.are_lost: outcome.p_loss}
    line = Line(
        "Queue" if inputs.capacity else "No queue",
        waiting=waiting if inputs.queue.is_stable(count) else math.inf,
        capacity=inputs.capacity,
        outcomes=unserved(gone),
    )
    pace = f"{wording.duration(inputs.service_time, voice.unit)} each"
    team = Servers(wording.count(count, scene.server), count, 1, pace, busy=outcome.occupancy)
    arrivals = f"λ: {voice.rate('arrival_rate', inputs.arrival_rate)}"
    return Sketch(Source(scene.customers.capitalize(), arrivals), [Station([line], [team])])
