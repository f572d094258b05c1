"""The errors that the toolkit raises."""

__all__ = ["InfeasibleResultError", "InputError", "ProcflowError", "SolverError"]


class ProcflowError(Exception):
    """Base of every error that procflow raises on purpose."""


class InputError(ProcflowError, ValueError):
    """A file, an argument or an instance is unusable. The message names the place and the cause."""


class SolverError(ProcflowError):
    """A solver failed, or gave a wrong answer however it was asked."""


class InfeasibleResultError(ProcflowError):
    """A result breaks a constraint of its instance."""
