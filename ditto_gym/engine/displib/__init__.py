"""A DISPLIB problem played decision by decision, behind the engine's guard and with its observation."""
