"""The safety proof: the locking rules as logic, and induction over them on a SAT solver."""
