"""Optimal train control: least-time and least-energy plans for one train, and for several together."""
