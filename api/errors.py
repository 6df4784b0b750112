"""The errors that flockstep raises on purpose. Each message names its cause."""


class FlockstepError(Exception):
    """The base of the others."""


class InputError(FlockstepError, ValueError):
    """A scenario, a file or an argument is wrong. The command line exits with status 2."""


class RunError(FlockstepError):
    """The job began and could not go on. The command line exits with status 1."""
