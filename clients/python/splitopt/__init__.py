"""Tune a scheme, submit searches to a splitopt daemon, and read its archive. Only the standard library is used."""

from .archive import Archive, default_archive
from .client import Client
from .errors import BadRequest, Fault, NotFound, SplitoptError
from .model import Job, Pair, Processor, Scheme
from .tuning import Tuning, tune

__all__ = [
    "Archive",
    "BadRequest",
    "Client",
    "Fault",
    "Job",
    "NotFound",
    "Pair",
    "Processor",
    "Scheme",
    "SplitoptError",
    "Tuning",
    "default_archive",
    "tune",
]
