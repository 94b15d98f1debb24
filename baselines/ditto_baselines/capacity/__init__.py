"""Capacity utilisation: the index (CUI), its tie to knock-on delay, and heuristics that use it."""
