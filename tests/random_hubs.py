"""Random hubs that always have a schedule: a dear backstop and a dump stand on every bus."""

from hypothesis import strategies as st


def _values(random, steps, low, high):
    return [round(random.uniform(low, high), 2) for _ in range(steps)]


def _some(random, **options):
    return {key: value for key, value in options.items() if random.random() < 0.5}


def responses(random, hours):
    """Voluntary ones: each may leave the load as it is."""
    period = random.choice(["day", "horizon"])
    start = f"{random.randrange(0, 24, hours):02}:00"
    return {
        "block": {
            "type": "shiftable",
            "power": random.choice([3, [4, 1]]),
            "duration": f"{2 * hours}h",
            "usual_start": start,
        }
        | _some(random, compensation=0.1, window="12:00-06:00"),
        "shift": {"type": "transferable", "up": "30%", "down": 4, "period": period}
        | _some(random, compensation=0.05, compensation_up=0.02, max_delay=f"{hours}h", window="06:00-24:00"),
        "cut": {"type": "curtailable", "max": 5, "compensation": 0.5, "period": period}
        | _some(random, min=2, max_duration=f"{2 * hours}h", max_events=1, max_event_duration=f"{hours}h"),
        "tariff": {"type": "elastic", "reference_price": 1, "price": {"min": 0.5, "max": 1.5}, "share": 0.3}
        | {"elasticity": {"self": -0.3, "cross": 0.005}}
        | _some(random, conserve=True, limit=1, compensation=0.1),
        "swap": {"type": "substitutable", "with": "heating", "ratio": 1.5, "max": 2}
        | _some(random, reverse_max=1, compensation=0.1),
    }


def _store(random, bus, hours):
    edges = {
        way: {"max": random.randint(3, 15), "efficiency": random.choice([0.7, 0.9, 1])}
        for way in ("charge", "discharge")
    }
    edges["discharge"] |= _some(random, cost=0.01)
    final = random.choice(["initial", "free", {"min": "40%"}])
    keys = _some(random, initial_level="50%", min_level="10%", loss=0.002, final_level=final)
    return {"type": "storage", "bus": bus, "capacity": 10 * hours} | edges | keys


def make(random, steps, hours, *, with_responses=True):
    commitment = {"min": 3} | _some(
        random, start_cost=2, stop_cost=1, running_cost=0.3, min_up=f"{2 * hours}h", min_down=f"{3 * hours}h"
    )
    ramps = _some(random, ramp_up=3 / hours, ramp_down=2 / hours, initial_power=0)
    car = {"arrival": "17:30", "departure": "07:00", "energy": 20, "power": 4}
    nodes = {
        "grid": {
            "type": "grid",
            "bus": "el",
            "import": {"price": _values(random, steps, -0.3, 1.5), "max": 40, "emissions": 0.8}
            | _some(random, peak_price=2, peak_period="day", allowance=0.3),
            "export": {"price": _values(random, steps, -0.2, 0.5), "max": 15},
        }
        | _some(random, ramp_up=20 / hours, exclusive=False),
        "gas_grid": {"type": "grid", "bus": "gas", "import": {"price": 0.3, "max": 60, "emissions": 0.2}},
        "pv": {
            "type": "renewable",
            "bus": "el",
            "available": _values(random, steps, 0, 25),
            "curtailment_cost": 0.2,
        },
        "chp": {
            "type": "converter",
            "from": "gas",
            "to": {
                "el": {"efficiency": 0.35, "max": 12} | ramps | _some(random, commitment=commitment),
                "heat": 0.5,
            },
        },
        "load": {"type": "demand", "bus": "el", "profile": _values(random, steps, 5, 25)},
        "heating": {"type": "demand", "bus": "heat", "profile": _values(random, steps, 2, 15), "price": 0.1},
        **{f"{bus}_backstop": {"type": "source", "bus": bus, "cost": 9, "max": 50} for bus in ("el", "heat")},
        **{f"{bus}_dump": {"type": "sink", "bus": bus, "cost": 2, "max": 30} for bus in ("el", "heat")},
    }
    nodes |= _some(
        random,
        battery=_store(random, "el", hours),
        tank=_store(random, "heat", hours),
        heat_pump={
            "type": "converter",
            "from": {"el": {"max": 4, "max_energy": 2 * steps * hours}},
            "to": {"heat": 3},
        },
        boiler={
            "type": "converter",
            "from": "gas",
            "to": "heat",
            "curve": [{"gas": 2, "heat": 1}, {"gas": 6, "heat": 3}, {"gas": 9, "heat": 8}],
        },
        garage={
            "type": "electric_vehicles",
            "bus": "el",
            "vehicles": {"car": car | _some(random, capacity=60, count=2)},
        },
    )
    if with_responses:
        nodes["load"]["response"] = _some(random, **responses(random, hours))
    ladder = {"step": 20, "growth": 0.3} | _some(random, reward=0.5)
    carbon = {"price": 0.2} | _some(random, ladder=ladder, allowance=150, period="day")
    time = {"start": random.choice(["2025-01-30", "2025-01-30 12:00"]), "step": f"{hours}h", "steps": steps}
    return {"time": time, "buses": ["el", "gas", "heat"], "nodes": nodes} | _some(random, carbon=carbon)


randoms = st.randoms(use_true_random=True)
