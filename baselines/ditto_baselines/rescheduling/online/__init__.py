"""The solver in the loop: the engine's state becomes a problem, and its solution a plan that a dispatcher follows."""
