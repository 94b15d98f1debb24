"""Rolling stock that every scenario may name without defining it."""

from typing import Any

from ditto_gym.model.stock import Stock

# The Level 2 report's force curves are lost. These are fitted stand-ins, stronger than any real train.
_LINE90_FAST = Stock(
    length_m=200,
    max_speed_kmh=170,
    mass_t=278,
    traction_kn=((36, 580), (170, 178)),
    braking_kn=((60, 500), (170, 170)),
    resistance_kn=(3.9476, 0, 0.0022294),
)


def _british(
    mph: int, length_m: float, mass_t: float, force_kn: float, power_kw: float, brake_mps2: float, **others: Any
) -> Stock:
    """A typical train of its kind. Rolling resistance grows with mass, and air drag with length."""
    typical: dict[str, Any] = {
        "rotating_mass_factor": 1.06,
        "resistance_kn": (0.012 * mass_t, 0.00006 * mass_t, 0.0002 + 0.000002 * length_m),
    }
    return Stock(
        length_m=length_m,
        max_speed_kmh=round(mph * 1.609344),
        mass_t=mass_t,
        traction_kn=((0, force_kn),),
        power_kw=power_kw,
        deceleration_mps2=brake_mps2,
        **typical | others,
    )


_ELECTRIC = {"efficiency": 0.85, "regeneration": 0.6}
_DIESEL = {"efficiency": 0.33}

FLEET: dict[str, Stock] = {
    "express-125": _british(125, 234, 470, 340, 4500, 0.7, **_ELECTRIC),
    "diesel-125": _british(125, 220, 440, 160, 2640, 0.7, **_DIESEL),
    "emu-100": _british(100, 243, 460, 440, 4400, 0.7, **_ELECTRIC),
    "dmu-100": _british(100, 71, 145, 90, 760, 0.7, **_DIESEL),
    "dmu-90": _british(90, 92, 165, 110, 860, 0.7, **_DIESEL),
    "dmu-75": _british(75, 46, 82, 55, 350, 0.7, **_DIESEL),
    "freight-75": _british(75, 640, 1300, 400, 2200, 0.35, resistance_kn=(14, 0.04, 0.0028), **_DIESEL),
    "freight-60": _british(60, 450, 1900, 400, 2200, 0.3, resistance_kn=(20, 0.06, 0.0028), **_DIESEL),
    "line90-fast": _LINE90_FAST,
    "line90-slow": _LINE90_FAST.replace(traction_kn=((36, 400), (170, 132)), braking_kn=((60, 370), (170, 150))),
}
