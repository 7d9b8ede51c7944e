from functools import cache

import numpy as np
import pytest

import hubgraph

PAPER = hubgraph.example("wang2021")
CONFIDENCE = "nodes.pv.available.confidence"


@cache
def day(scenario):
    return hubgraph.solve(hubgraph.load(PAPER, scenario))


def saving(season):
    return 1 - day(season).costs["import"] / day(f"{season}_no_response").costs["import"]


def test_response_saves_more_of_the_energy_bill_in_summer_than_in_winter():
    assert 0.1 > saving("summer") > saving("winter") > 0.02


@pytest.mark.parametrize("season", ["summer", "winter"])
def test_response_pays_even_after_its_compensation(season):
    assert day(season).costs["response"] > 0
    assert day(season).total_cost < 0.99 * day(f"{season}_no_response").total_cost


def test_response_halves_the_curtailment_at_summer_noon_but_does_not_end_it():
    rigid = day("summer_no_response")
    unused = rigid["available"]["pv"] - rigid.flows["pv->electricity"]
    assert unused.between_time("10:00", "13:00").sum() > 0.8 * rigid["curtailment"]
    assert 1 < day("summer")["curtailment"] < 0.5 * rigid["curtailment"]


def test_cost_rises_with_confidence():
    cases = hubgraph.sweep(PAPER, [f"{CONFIDENCE}=0.75:0.95:0.05"])["cases"]
    assert (np.diff([case["total_cost"] for case in cases]) > 0.5).all()


def test_the_least_share_that_absorbs_all_pv_falls_with_confidence():
    vary = [f"{CONFIDENCE}=0.75,0.95", "series.share=20%:24%:1%"]
    least = hubgraph.sweep(PAPER, vary, target="curtailment<=0")["least"]
    at_low, at_high = (float(row["values"]["series.share"].rstrip("%")) for row in least)
    assert at_low > at_high > 20
