"""The baselines of the DITTO rail project."""
