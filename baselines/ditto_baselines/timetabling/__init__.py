"""Stochastic timetabling: one event-activity model, its checker, an exact method and a search."""
