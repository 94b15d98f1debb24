"""Gymnasium, vector and PettingZoo fronts of the engine."""
