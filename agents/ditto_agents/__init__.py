"""Training, policies and weights."""
