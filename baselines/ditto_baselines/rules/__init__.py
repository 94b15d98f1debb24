"""Dispatching rules. They read the observation alone, so they see what an agent sees and serve any environment."""
