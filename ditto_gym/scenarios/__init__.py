"""Built-in scenarios, and generators of new ones."""
