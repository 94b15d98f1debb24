"""Network Rail's delay attribution records, and the disturbances that are fitted to them."""

from ditto_gym.formats.delays.importer import Calibration, calibrate
from ditto_gym.formats.delays.laws import Fit, Sample, fit_laws

__all__ = ["Calibration", "Fit", "Sample", "calibrate", "fit_laws"]
