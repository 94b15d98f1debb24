"""Gymnasium environments for dispatching trains under ETCS Level 2 and Level 3."""
