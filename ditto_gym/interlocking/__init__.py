"""Routes and control tables derived from a track plan, and the ways that each train may take."""
