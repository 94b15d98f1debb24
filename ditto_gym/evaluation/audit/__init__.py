"""The safety audit. It trusts nothing in the shield: it reads recorded positions, point settings and the model."""

from ditto_gym.evaluation.audit.findings import KINDS, Auditor, Violation, audit

__all__ = ["KINDS", "Auditor", "Violation", "audit"]
