"""The errors, one for each exit status of the splitopt command."""


class SplitoptError(Exception):
    """The base of the others."""


class NotFound(SplitoptError):
    """There is no such job or entry, or a search has found nothing; the message then says what to try."""


class BadRequest(SplitoptError):
    """The request is wrong; the message names the cause."""


class Fault(SplitoptError):
    """The archive or the daemon failed."""
