"""Find, tune, check and run splitting schemes. Only the standard library is used."""

from .archive import Archive, default_archive
from .client import Client
from .commands import (
    backup,
    catalogue,
    certify,
    check,
    conditions,
    estimate,
    export,
    merge,
    presets,
    recommend,
    report,
    search,
    show,
    trial,
)
from .errors import BadRequest, Fault, NotFound, SplitoptError
from .model import Job, Pair, Processor, Scheme
from .results import Certificate, Check, Estimate, Recommendation
from .tuned import Tuning
from .tuning import tune

__version__ = "1.0.0"

__all__ = [
    "Archive",
    "BadRequest",
    "Certificate",
    "Check",
    "Client",
    "Estimate",
    "Fault",
    "Job",
    "NotFound",
    "Pair",
    "Processor",
    "Recommendation",
    "Scheme",
    "SplitoptError",
    "Tuning",
    "backup",
    "catalogue",
    "certify",
    "check",
    "conditions",
    "default_archive",
    "estimate",
    "export",
    "merge",
    "presets",
    "recommend",
    "report",
    "search",
    "show",
    "trial",
    "tune",
]
