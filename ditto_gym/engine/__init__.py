"""The compiled simulator: motion, route locking, movement authority, the deadlock guard and observations."""
