"""The options that each add a condition to a selection, by what they look at."""

from functools import partial
from typing import Annotated, Any

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.display.words import bare, enum_value
from chartrier.cli.options import notation
from chartrier.cli.options.common import BuiltBy, Repeated, option
from chartrier.v1 import selection_pb2 as pb
from chartrier.v1.retention_pb2 import RuleCategory
from chartrier.v1.selection_pb2 import Condition, FieldCondition, Values

_WORDS, _RULE = "[PATH=]WORDS", "CATEGORY[:RULE]"

_words = partial(option, panel="Selection by words (Title@fr is a field in one language)")
_value = partial(option, panel="Selection by value")
_place = partial(option, panel="Selection by place and history")
_rule = partial(option, panel="Selection by rule")
_object = partial(option, panel="Selection by object")


def _by_words(
    words: Annotated[Repeated, _words("--words", _WORDS, "All of them.")] = None,
    any_word: Annotated[Repeated, _words("--any-word", _WORDS, "One of them.")] = None,
    phrase: Annotated[Repeated, _words("--phrase", _WORDS, "In this order.")] = None,
    beginning: Annotated[
        Repeated, _words("--beginning", _WORDS, "A phrase whose last word is cut.")
    ] = None,
    gap: Annotated[int, _words("--gap", "N", "Other words allowed between two of a phrase.")] = 0,
    typos: Annotated[int, _words("--typos", "N", "Wrong letters allowed in each word.")] = 0,
) -> list[Condition]:
    if gap and not (phrase or beginning):
        raise CommandError("--gap goes with --phrase or --beginning.")
    if typos and not (words or any_word or phrase or beginning):
        raise CommandError("--typos goes with --words, --any-word, --phrase or --beginning.")
    tests = []
    for flag, texts, match, its_gap in (
        ("--words", words, pb.WORD_MATCH_ALL, 0),
        ("--any-word", any_word, pb.WORD_MATCH_ANY, 0),
        ("--phrase", phrase, pb.WORD_MATCH_PHRASE, gap),
        ("--beginning", beginning, pb.WORD_MATCH_BEGINNING, gap),
    ):
        for text in texts or ():
            name, sought = notation.halves(flag, text, "Title=paie") if "=" in text else ("", text)
            test = pb.Words(text=sought, match=match, gap=its_gap, typos=typos)
            tests.append(Condition(field=notation.field_test(flag, name, words=test)))
    return tests


def _by_value(
    prefix: Annotated[
        Repeated, _value("--prefix", "PATH=TEXT", "A value starts with this.")
    ] = None,
    wildcard: Annotated[
        Repeated, _value("--wildcard", "PATH=PATTERN", "A whole value, with * and ?.")
    ] = None,
    regex: Annotated[
        Repeated, _value("--regex", "PATH=PATTERN", "A whole value matches this.")
    ] = None,
    ranges: Annotated[
        Repeated, _value("--range", "PATH=RANGE", 'As EndDate=1914..1918 or "N<5".')
    ] = None,
    dates: Annotated[
        Repeated, _value("--dates", "RANGE", "The unit's dates overlap this period.")
    ] = None,
    has: Annotated[Repeated, _value("--has", "PATH", "The field is there.")] = None,
    lacks: Annotated[Repeated, _value("--lacks", "PATH", "It is not.")] = None,
) -> list[Condition]:
    tests = [notation.field_range("--range", text) for text in ranges or ()]
    for kind, texts in (("prefix", prefix), ("wildcard", wildcard), ("regex", regex)):
        for text in texts or ():
            name, value = notation.halves(f"--{kind}", text, "Title=Fact")
            tests.append(notation.field_test(f"--{kind}", name, **{kind: value}))
    tests += (notation.field_test("--has", name, exists=True) for name in has or ())
    tests += (notation.field_test("--lacks", name, exists=False) for name in lacks or ())
    periods = (Condition(dates=notation.range_of("--dates", text)) for text in dates or ())
    return [*(Condition(field=test) for test in tests), *periods]


def _by_place(
    above: Annotated[Repeated, _place("--above", "ID", "Its ancestors; repeatable.")] = None,
    below: Annotated[Repeated, _place("--below", "ID", "Its descendants; repeatable.")] = None,
    within: Annotated[
        int | None,
        _place("--within", "N", "How many links --above and --below go."),
    ] = None,
    at_depth: Annotated[
        Repeated,
        _place("--at-depth", "RANGE", "Links from a root, which has 0."),
    ] = None,
    operation: Annotated[
        Repeated,
        _place("--operation", "ID", "Made or changed by it; repeatable."),
    ] = None,
) -> list[Condition]:
    # In `Relatives`, zero stands for no limit.
    if within is not None and within < 1:
        raise CommandError("--within is 1 or more.")
    if within and not (above or below):
        raise CommandError("--within goes with --above or --below.")

    def relatives(unit_ids: list[str]) -> pb.Relatives:
        return pb.Relatives(of=Condition(unit_ids=Values(values=unit_ids)), max_depth=within or 0)

    tests = [Condition(depth=notation.range_of("--at-depth", text)) for text in at_depth or ()]
    if above:
        tests.append(Condition(above=relatives(above)))
    if below:
        tests.append(Condition(below=relatives(below)))
    if operation:
        tests.append(Condition(operation_ids=Values(values=operation)))
    return tests


def _by_rule(
    with_rule: Annotated[Repeated, _rule("--with-rule", _RULE, "Such a rule applies.")] = None,
    declaring: Annotated[
        Repeated, _rule("--declaring", _RULE, "The unit itself declares one.")
    ] = None,
    inheriting: Annotated[Repeated, _rule("--inheriting", _RULE, "One comes from above.")] = None,
    blocking: Annotated[
        Repeated, _rule("--blocking", _RULE, "It blocks the rule, or the category.")
    ] = None,
    contradictory_rules: Annotated[
        Repeated, _rule("--contradictory-rules", _RULE, "One has several start dates.")
    ] = None,
    contradictory_actions: Annotated[
        Repeated,
        _rule("--contradictory-actions", "CATEGORY", "Several final actions apply."),
    ] = None,
) -> list[Condition]:
    def applying(flag: str, texts: Repeated, **test: Any) -> list[Condition]:
        return [
            Condition(rule=pb.RuleCondition(category=category, rule_id=rule_id, **test))
            for category, rule_id in (notation.category_and_rule(flag, t) for t in texts or ())
        ]

    tests = [
        *applying("--with-rule", with_rule),
        *applying("--declaring", declaring, inherited=False),
        *applying("--inheriting", inheriting, inherited=True),
        *applying("--contradictory-rules", contradictory_rules, contradictory_rules=True),
        *(Condition(declared=_block(text)) for text in blocking or ()),
    ]
    for name in contradictory_actions or ():
        category = enum_value(RuleCategory.DESCRIPTOR, name, "--contradictory-actions")
        rule = pb.RuleCondition(category=category, contradictory_final_actions=True)
        tests.append(Condition(rule=rule))
    return tests


def _block(text: str) -> FieldCondition:
    category, rule_id = notation.category_and_rule("--blocking", text)
    element = f"{bare(RuleCategory, category).capitalize()}Rule"
    if rule_id:
        return FieldCondition(path=f"{element}.RefNonRuleId", equals=rule_id)
    return FieldCondition(path=f"{element}.PreventInheritance", equals="true")


def _by_object(
    object_format: Annotated[
        Repeated, _object("--object-format", "PUID", "As fmt/18; repeatable.")
    ] = None,
    object_usage: Annotated[
        Repeated, _object("--object-usage", "USAGE", "As BinaryMaster; repeatable.")
    ] = None,
    object_size: Annotated[
        Repeated, _object("--object-size", "RANGE", 'In bytes, as ">1000000".')
    ] = None,
) -> list[Condition]:
    """They all bear on the same object."""
    tests = [
        FieldCondition(path=path, one_of=Values(values=values))
        for path, values in (("format_id", object_format), ("usage", object_usage))
        if values
    ]
    for text in object_size or ():
        tests.append(FieldCondition(path="size", range=notation.range_of("--object-size", text)))
    whole = pb.ObjectConditions(conditions=[pb.ObjectCondition(field=test) for test in tests])
    return [Condition(object=pb.ObjectCondition(all_of=whole))] if tests else []


def _conditions(
    by_words: Annotated[list[Condition], BuiltBy(_by_words)],
    by_value: Annotated[list[Condition], BuiltBy(_by_value)],
    by_place: Annotated[list[Condition], BuiltBy(_by_place)],
    by_rule: Annotated[list[Condition], BuiltBy(_by_rule)],
    by_object: Annotated[list[Condition], BuiltBy(_by_object)],
) -> list[Condition]:
    return [*by_words, *by_value, *by_place, *by_rule, *by_object]


Tests = Annotated[list[Condition], BuiltBy(_conditions)]
