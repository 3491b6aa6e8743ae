"""Soft table constraints of large arity for weighted CSPs.

Each method does what the C function of the same name does, and wstr.h states the
contracts. A failed call raises Error. A conflict is an outcome, and is not raised.
"""

from ._answers import Decision, Explanation, Marginals, Result, Stop, Verdict
from ._builder import Builder
from ._doubts import ModelWarning
from ._library import FORBIDDEN, VERSION, Error, Kernel, Status
from ._naming import Index, Value
from ._network import Method, Network, Suggestion
from ._problem import Constraint, Expansion, Format, Problem, ReadWarning, TableOrder
from ._propagator import Batch, Counter, Propagator, Removal, Transfer, View
from ._search import Search
from ._table import WILDCARD, Table

__version__ = VERSION
__all__ = [
    "FORBIDDEN",
    "WILDCARD",
    "Batch",
    "Builder",
    "Constraint",
    "Counter",
    "Decision",
    "Error",
    "Expansion",
    "Explanation",
    "Format",
    "Index",
    "Kernel",
    "Marginals",
    "Method",
    "ModelWarning",
    "Network",
    "Problem",
    "Propagator",
    "ReadWarning",
    "Removal",
    "Result",
    "Search",
    "Status",
    "Stop",
    "Suggestion",
    "Table",
    "TableOrder",
    "Transfer",
    "Value",
    "Verdict",
    "View",
]
