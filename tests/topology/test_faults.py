"""Bad topologies get a place, a path and a cause, all at once."""

import pytest

import hubgraph
from support import faults, load, site, write

MANY = """
    time: {steps: 3}
    buses: [el, heat, cooling]
    nodes:
      grid:
        type: grid
        bus: el
        import: {prise: 1}
      boiler: {type: converter, from: el, to: {heet: 0.9}}
      load: {type: demand, bus: el, profile: [1, 2]}
      load: {type: demand, bus: el, profile: 1}
      battery: {type: storage, bus: el, capacity: 10, initial_level: 12}
      chilled: {type: demand, bus: cooling, profile: 1}
      pump: {type: convertor}
"""


def test_all_faults_come_at_once_in_the_order_of_the_file():
    assert faults(MANY) == [
        'hub.yaml:2: buses.cooling: nothing feeds the bus "cooling", from which chilled would draw. '
        "Add a grid, source or converter into it.",
        'hub.yaml:7: nodes.grid.import.prise: unknown key "prise". Did you mean "price"?',
        'hub.yaml:8: nodes.boiler.to.heet: no bus named "heet". Did you mean "heat"?',
        "hub.yaml:9: nodes.load.profile: has 2 values, but the hub has 3 steps. "
        "Give one value a step, or change time.steps.",
        'hub.yaml:10: nodes.load: duplicate key "load", first given on line 9. Rename or remove one.',
        "hub.yaml:11: nodes.battery.initial_level: is 12, outside the store's bounds. "
        "Give a level from 0 to 10.",
        'hub.yaml:13: nodes.pump.type: no type named "convertor". Did you mean "converter"?',
    ]


STORE = {"type": "storage", "bus": "el", "capacity": 10}
UNIT = {"type": "source", "bus": "el"}
ENGINE = {"type": "converter", "from": "el", "to": "heat"}


@pytest.mark.parametrize(
    ("node", "message"),
    [
        (UNIT | {"min": 3, "max": [5, 2]}, "x.min: is 3 at 2025-01-01 01:00, above max (2)"),
        (UNIT | {"max": -1}, "x.max: must be at least 0, but is -1"),
        (UNIT | {"enabled": "no"}, 'expected true or false, not the text "no"'),
        (UNIT | {"commitment": {"min_up": 3}}, '"3" is no duration'),
        (UNIT | {"initial_power": 3, "commitment": {}}, "initially_on"),
        (UNIT | {"max": 1, "size": {"cost": 1}}, "Remove `max`"),
        (UNIT | {"size": {"capital_cost": 1, "lifetime": 5}}, '"interest" is missing'),
        (UNIT | {"size": {"cost": 1, "fixed_cost": 5}}, "a fixed cost needs `max`"),
        (STORE | {"capacity": None}, '"capacity" is missing'),
        (STORE | {"charge": {"efficiency": 95}}, "efficiency: must be above 0 and at most 1"),
        (
            STORE | {"min_level": "60%", "initial_level": "50%", "charge": {"max": 0.5}},
            "initial_level: is 5, outside",
        ),
        (STORE | {"max_level": "120%"}, "at most 100"),
        (STORE | {"final_level": "fre"}, 'Did you mean "free"?'),
        (STORE | {"final_level": {"min": 8, "max": 4}}, "final_level: is 8 to 4"),
        (ENGINE | {"curve": [{"el": 2, "heat": 1}, {"el": 1, "heat": 2}]}, "order of rising el"),
        (ENGINE | {"curve": [{"el": 1, "heat": 1}, {"el": 2}]}, "curve.1: gives no power for heat"),
        (ENGINE | {"to": {}}, "names no bus"),
        ({"type": "grid", "bus": "el", "import": {}}, '"price" is missing'),
        (3, "expected a mapping with a `type`"),
    ],
)
def test_node_fault(node, message):
    (fault,) = faults(site([1, 1], 1, top={"buses": ["el", "heat"]}, x=node))
    assert message in fault


@pytest.mark.parametrize(
    ("top", "message"),
    [
        ({"format": 2}, "reads format 1"),
        ({"carbn": {}}, 'Did you mean "carbon"?'),
        ({"buses": ["el", "load"]}, "share one name space"),
        ({"buses": ["el", "el"]}, "listed twice"),
        ({"time": {"steps": 10**7}}, "time.steps: must be less than or equal to 2000000"),
        ({"time": {"timezone": "Europe/Berln"}}, "Europe/Berlin"),
        ({"time": {"start": "2024-03-31 02:30", "timezone": "Europe/Berlin"}}, "skip 2024-03-31 02:30"),
        ({"time": {"start": "15.01.2025"}}, "Write 2025-01-15"),
        ({"units": {"power": "kg"}}, "units.power"),
        ({"data": "absent.csv"}, "absent.csv"),
        ({"series": {"a": "b", "b": "a"}}, "defined by itself"),
    ],
)
def test_section_fault(top, message):
    assert message in faults(site([1, 1], 1, top=top))[0]


def test_commitment_with_no_limit_asks_for_a_max():
    hub = site([1], 1, unit=UNIT | {"commitment": {"min": 1}}, dump={"type": "sink", "bus": "el"})
    assert "nothing in the hub limits unit->el, so give it a `max`" in faults(hub)[0]


def test_faulty_series_is_reported_once_however_often_it_is_used():
    assert len(faults(site("short", "short", time={"steps": 3}, top={"series": {"short": [1, 2]}}))) == 1


def test_disabled_node_is_left_out():
    assert list(load(site([1], 1, unit=UNIT | {"enabled": False})).nodes) == ["grid", "load"]


def warnings(tmp_path, **nodes):
    return hubgraph.check(write(tmp_path, site([1], 1, top={"buses": ["el", "heat"]}, **nodes)))["warnings"]


def test_loop_that_makes_energy_is_a_warning(tmp_path):
    pump, turbine = ENGINE | {"to": {"heat": 3}}, {"type": "converter", "from": "heat", "to": {"el": 0.4}}
    (warning,) = warnings(tmp_path, pump=pump, turbine=turbine)
    assert "makes energy from nothing: each round returns 1.2 times" in warning
    (warning,) = warnings(tmp_path, pump=pump, turbine=turbine | {"to": {"el": 0.3}})
    assert "burn 10%" in warning


def test_node_that_can_never_run_is_a_warning(tmp_path):
    (warning,) = warnings(tmp_path, boiler=ENGINE)
    assert 'nodes.boiler: can never carry flow: nothing draws from the bus "heat"' in warning
