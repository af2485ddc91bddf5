class SelfsimError(Exception):
    """A failure that selfsim foresees. `code` is the library's, such as "INVALID_OPTION", and is stable."""

    def __init__(self, code: str, message: str) -> None:
        # With both in `args` it can be pickled, and so can cross from a process of a pool.
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class SelfsimWarning(UserWarning):
    """Something was changed, clipped or missed while a trace was generated, or read for a fit."""
