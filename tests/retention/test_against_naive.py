"""Holds the engine to a naive reading of the rules, on random graphs."""

from dataclasses import astuple
from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from chartrier.retention.fingerprint import (
    deciding_part_of,
    policy_from_text,
    policy_id,
    policy_to_text,
)
from chartrier.retention.management import Management, UnitKind
from chartrier.retention.notation import management_from_json, management_to_json
from chartrier.retention.origins import Ancestry, Node
from chartrier.retention.policy import AppliedRule
from chartrier.retention.verdict import appraising_agencies, judge, standing_on
from tests.retention.graphs import Graph, referential
from tests.support import naive
from tests.support.random_rules import YEARS, managements
from tests.support.units import due, rule

RULES = referential(**YEARS)
days = st.sampled_from([date(2005, 2, 28), date(2010, 2, 28), date(2011, 1, 1), date(2030, 1, 1)])


@st.composite
def graphs(draw):
    nodes = {"scheme": Node(UnitKind.HOLDING_UNIT, "", Management(), ())}
    for number in range(draw(st.integers(3, 8))):
        parents = draw(st.lists(st.sampled_from(list(nodes)[::-1]), max_size=3, unique=True))
        agency = draw(st.sampled_from("AABC"))
        nodes[f"U{number}"] = Node(UnitKind.INGEST, agency, draw(managements), tuple(parents))
    return nodes


def as_naive(origin, path):
    entry = origin.entry
    category, name, *_ = entry.declared
    if isinstance(entry, AppliedRule):
        return naive.Entry(True, category, name, entry.declared, entry.agency, False, tuple(path))
    value = entry.declared.value
    return naive.Entry(False, category, name, value, entry.agency, entry.implicit, tuple(path))


@settings(max_examples=250)
@given(graphs())
def test_every_entry_and_every_path_is_the_naive_one(nodes):
    ancestry = Ancestry(nodes)
    for name in nodes:
        origins, expected = ancestry.origins(name), naive.entries(nodes, name)
        policy = ancestry.policies[name]

        assert {as_naive(o, path) for o in origins for path in o.paths} == set(expected)
        assert sum(origin.path_count for origin in origins) == len(expected)
        assert {origin.entry for origin in origins} == policy.rules | policy.properties


@settings(max_examples=400)
@given(graphs(), days)
def test_every_verdict_is_the_naive_one(nodes, day):
    whole = Ancestry(nodes).policies
    policies = {name: deciding_part_of(policy_to_text(policy)) for name, policy in whole.items()}
    for name, node in nodes.items():
        # As in an analysis, parents are looked at only where several agencies have a say.
        disputed = len(appraising_agencies(policies[name])) > 1
        parents = [(parent, policies[parent]) for parent in node.parents if disputed]
        verdict = judge(policies[name], RULES, day, node.management, parents)
        reasons = {tuple(filter(None, astuple(reason))) for reason in verdict.reasons}
        above = [(parent, whole[parent]) for parent, _ in parents]

        assert verdict == judge(whole[name], RULES, day, node.management, above)
        assert (*astuple(verdict)[:3], reasons) == naive.verdict(nodes, name, YEARS, day)


@settings(max_examples=150)
@given(graphs(), days, st.integers(-4000, 4000))
def test_policies_of_the_same_standing_have_the_same_verdict(nodes, day, shift):
    def later(applied):
        start = applied.declared.start_date
        moved = applied.declared._replace(start_date=start and start + timedelta(shift))
        return applied._replace(declared=moved)

    verdicts = {}
    for policy in Ancestry(nodes).policies.values():
        for each in (policy, policy._replace(rules=frozenset(map(later, policy.rules)))):
            verdict = judge(each, RULES, day)
            assert verdicts.setdefault(standing_on(day, each, RULES), verdict) == verdict


def test_tabs_and_line_breaks_in_a_hold_come_back_from_the_stored_form():
    graph = Graph().add("File", rule("HOL-OPEN", reason="One\ttwo\nthree\\n"))
    policy = Ancestry(graph.nodes).policies["File"]

    assert policy_from_text(policy_to_text(policy)) == policy


@settings(max_examples=60)
@given(graphs())
def test_policies_and_blocks_come_back_whole_from_their_stored_form(nodes):
    for policy in Ancestry(nodes).policies.values():
        assert policy_from_text(policy_to_text(policy)) == policy
    for node in nodes.values():
        again = management_from_json(management_to_json(node.management))
        assert [set(part) for part in astuple(again)] == list(map(set, astuple(node.management)))


def test_the_text_of_a_policy_is_a_stored_format():
    graph = Graph().add("File", due(2010), rule("HOL-OPEN", reason="Procès"))

    text = policy_to_text(Ancestry(graph.nodes).policies["File"])

    assert text == (
        '["INGEST","A",["A"]]\n'
        '["AppraisalRule","A",{"Rule":"APP-10","StartDate":"2000-01-01"}]\t'
        '["HoldRule","A",{"Rule":"HOL-OPEN","HoldReason":"Procès"}]\n'
        '["AppraisalRule","A","FinalAction","Destroy",false]'
    )
    assert policy_id("") == "e3b0c442-98fc-1c14-9afb-f4c8996fb924"
