"""The corridor shorthand: a track plan written as stations and the lines between them."""

from ditto_gym.model.base import Frozen
from ditto_gym.model.network import Network


class Corridor(Frozen):
    def expand(self) -> Network:
        raise NotImplementedError
