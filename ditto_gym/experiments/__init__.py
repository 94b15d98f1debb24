"""The papers' experiments, which `ditto-gym reproduce` runs."""

from ditto_gym.experiments.frame import Experiment, PaperFigure

__all__ = ["Experiment", "PaperFigure"]
