"""The Gymnasium fronts of the engine."""
