"""Rules that are misplaced or misspelt, and would pass for extensions that protect nothing."""

from difflib import get_close_matches

from lxml.etree import _Element as Element

from chartrier.retention.management import FINAL_ACTION, NEED_AUTHORIZATION
from chartrier.retention.rules import Category
from chartrier.seda.vocabulary import Version

_NAMESPACES = frozenset({"", *(version.namespace for version in Version)})
_NAMES = frozenset(
    name.lower()
    for name in (*Category, FINAL_ACTION, NEED_AUTHORIZATION, "PreventInheritance", "RefNonRuleId")
)
_LIKENESS = 0.85


def resembles_a_rule(extension: Element) -> bool:
    """For an extension of `Management`, whatever its namespace."""
    name = str(extension.tag).rpartition("}")[2].lower()
    return bool(get_close_matches(name[:100], _NAMES, 1, _LIKENESS))


def speaks_of_rules(extension: Element) -> bool:
    """A name from another vocabulary's namespace means what that vocabulary says."""
    namespace, _, name = str(extension.tag).lstrip("{").lower().rpartition("}")
    if namespace not in _NAMESPACES:
        return False
    return name in _NAMES or (name == "management" and any(map(speaks_of_rules, extension)))
