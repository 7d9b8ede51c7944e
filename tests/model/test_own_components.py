"""What a user may add to `Model.solph`, and what is refused."""

import pyomo.environ as pyomo
import pytest
from pyomo.gdp import Disjunction
from pyomo.network import Arc, Port
from pytest import approx

import hubgraph
from hubgraph import InputError
from support import load, site


def two_supplies():
    """A load of 10, from the grid at 1 or a diesel at 3."""
    return hubgraph.Model(load(site([1], 10, diesel={"type": "source", "bus": "el", "cost": 3, "max": 10})))


def either_little_or_none(model):
    (diesel,) = model.flow("diesel->el")
    return Disjunction(expr=[[diesel >= 4], [diesel >= 10]])


def logical(model):
    model.solph.truth = pyomo.BooleanVar()
    return pyomo.LogicalConstraint(expr=~model.solph.truth)


def arc(model):
    model.solph.ports = Port([0, 1])
    for port, edge in zip(model.solph.ports.values(), ("grid->el", "diesel->el"), strict=True):
        port.add(model.flow(edge)[0], "power")
    return Arc(ports=tuple(model.solph.ports.values()))


@pytest.mark.parametrize("component", [either_little_or_none, logical, arc])
def test_a_kind_that_is_not_compiled_is_refused(component):
    model = two_supplies()
    model.solph.mine = component(model)
    with pytest.raises(InputError, match=r"is a Pyomo \w+, which cannot be solved"):
        model.solve()


def test_a_transformed_disjunction_is_kept():
    """4 x 3 + 6 x 1."""
    model = two_supplies()
    model.solph.mine = either_little_or_none(model)
    pyomo.TransformationFactory("gdp.bigm").apply_to(model.solph)
    assert model.solve(gap=0).total_cost == approx(18)


def test_a_domain_with_gaps_is_refused():
    model = two_supplies()
    model.solph.power = pyomo.Var(within=pyomo.RangeSet(0, 10, 5))
    with pytest.raises(InputError, match="power must range over real or whole numbers"):
        model.solve()


def test_a_variable_of_another_model_is_refused():
    model, other = two_supplies(), two_supplies()
    model.add_cost("noise", other.flow("grid->el")[0])
    with pytest.raises(InputError, match="not an active part of this model"):
        model.solve()


def test_sizes_can_be_constrained():
    """PV at 1 a unit would cover all 10. The roof takes 6 with the 2 there: 4 x 1 + 4 x 5."""
    pv = {"type": "renewable", "bus": "el", "available": 1, "size": {"cost": 1, "existing": 2}}
    battery = {"type": "storage", "bus": "el", "size": {"cost": 0, "max": 5}}
    diesel = {"type": "source", "bus": "el", "cost": 9, "size": {"cost": 0, "max": 5}}
    model = hubgraph.Model(load(site([5], 10, pv=pv, battery=battery, diesel=diesel)))
    model.solph.roof = pyomo.Constraint(expr=model.size("pv") <= 6)
    model.solph.cellar = pyomo.Constraint(expr=model.size("battery") == 3)
    model.solph.shed = pyomo.Constraint(expr=model.size("diesel->el") == 1)
    result = model.solve()
    assert (result.total_cost, result["sizes"]) == (
        approx(24),
        approx({"pv": 6, "battery": 3, "diesel->el": 1}),
    )
    assert model.size("pv").value == approx(6)
    with pytest.raises(InputError, match=r'no chosen size named "batery". Did you mean "battery"'):
        model.size("batery")
