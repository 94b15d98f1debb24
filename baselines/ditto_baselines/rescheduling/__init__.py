"""Rescheduling: one solver on DISPLIB's model, and the dispatchers that plan ahead."""
