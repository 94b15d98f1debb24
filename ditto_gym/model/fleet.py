"""Rolling stock that every scenario may name without defining it."""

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

FLEET: dict[str, Stock] = {
    "line90-fast": _LINE90_FAST,
    "line90-slow": _LINE90_FAST.replace(traction_kn=((36, 400), (170, 132)), braking_kn=((60, 370), (170, 150))),
}
