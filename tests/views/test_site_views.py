"""Buildings, lines, vehicles that feed back and constraints, in tables, charts and pictures."""

import pytest
from pytest import approx

import hubgraph
from hubgraph.views.graph.streams import streams
from hubgraph.views.graph.subject import Subject
from support import solve

HUB = """
buses: [a, b]
nodes:
  west: {type: grid, bus: a, import: {price: [1, 9]}}
  east: {type: grid, bus: b, import: {price: [9, 1]}}
  load: {type: demand, bus: a, profile: 8}
  link: {type: line, between: [a, b], efficiency: 0.8, max: 50}
  hall: {type: building, heating: b, capacity: 10, loss: 1, outdoor: 16, min_temperature: 20,
         max_temperature: 20, initial_temperature: 20}
constraints:
  quota: {flows: west->a, max: 10, penalty: 0.1}
"""


@pytest.fixture(scope="module")
def result():
    return solve(HUB)


def test_a_limit_stands_at_the_time_at_which_it_holds(result):
    table = result.tables["temperatures"]
    assert list(table["temperature"]) == approx([20, 20, 20])
    assert list(table["min"].isna()) == [True, False, False]


def test_a_constraint_shows_by_how_much_it_is_missed(result):
    """The west serves its 8, and the 5 that bring 4 to the hall."""
    assert list(result.tables["constraints"]["missed"]) == approx([3, 0])
    assert {"temperature-hall", "constraint-quota"} <= result.charts().keys()


def test_each_direction_of_a_line_has_its_own_loss_in_the_sankey(result):
    stations, _ = streams(Subject(result["hub"], result["flows"]))
    passed = [
        (own.taken, own.given) for own in stations if own.vertex == "link" and own.taken > own.given > 0
    ]
    assert sorted(passed) == [approx((5, 4)), approx((10, 8))]


def test_the_graph_names_the_new_kinds(result, tmp_path):
    hubgraph.draw(result, tmp_path / "hub.svg")
    picture = (tmp_path / "hub.svg").read_text("utf-8")
    assert all(words in picture for words in (">line<", ">building<", "10 kWh/K", "η 80%"))
