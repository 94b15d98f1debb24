"""What a railway is: network, rolling stock, timetable and disturbances. Validated and immutable."""

from ditto_gym.model.boarding import Boarding
from ditto_gym.model.corridor import Corridor
from ditto_gym.model.disturbances import Delay, Disturbances, Impairment, Incident, SpeedRestriction, TrackFault
from ditto_gym.model.drivers import Driver
from ditto_gym.model.network import Location, Move, Network, RouteRow, Section, Signal, Track
from ditto_gym.model.rules import Costs, Signalling
from ditto_gym.model.scenario import Scenario
from ditto_gym.model.stock import Stock
from ditto_gym.model.timetable import Call, Train

__all__ = [
    "Boarding",
    "Call",
    "Corridor",
    "Costs",
    "Delay",
    "Disturbances",
    "Driver",
    "Impairment",
    "Incident",
    "Location",
    "Move",
    "Network",
    "RouteRow",
    "Scenario",
    "Section",
    "Signal",
    "Signalling",
    "SpeedRestriction",
    "Stock",
    "Track",
    "TrackFault",
    "Train",
]
