"""Rules written outside `Management`, where they would pass for extensions and protect nothing."""

from lxml.etree import _Element as Element

from chartrier.retention.management import FINAL_ACTION, NEED_AUTHORIZATION
from chartrier.retention.rules import Category
from chartrier.seda.vocabulary import Version

_NAMESPACES = frozenset({"", *(version.namespace for version in Version)})
_NAMES = frozenset(
    name.lower()
    for name in (*Category, FINAL_ACTION, NEED_AUTHORIZATION, "PreventInheritance", "RefNonRuleId")
)


def speaks_of_rules(extension: Element) -> bool:
    """A name from another vocabulary's namespace means what that vocabulary says."""
    namespace, _, name = str(extension.tag).lstrip("{").lower().rpartition("}")
    if namespace not in _NAMESPACES:
        return False
    return name in _NAMES or (name == "management" and any(map(speaks_of_rules, extension)))
