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


def test_response_ends_the_curtailment_at_summer_noon():
    rigid = day("summer_no_response")
    unused = rigid["available"]["pv"] - rigid.flows["pv->electricity"]
    assert unused.between_time("10:00", "13:00").sum() == pytest.approx(rigid["curtailment"])
    assert rigid["curtailment"] > 5
    assert day("summer")["curtailment"] == pytest.approx(0, abs=1e-6)


def test_cost_rises_with_confidence():
    cases = hubgraph.sweep(PAPER, [f"{CONFIDENCE}=0.75:0.95:0.05"])["cases"]
    assert (np.diff([case["total_cost"] for case in cases]) > 1).all()


def test_the_least_share_that_absorbs_all_pv_falls_with_confidence():
    vary = [f"{CONFIDENCE}=0.75,0.85,0.95", "series.share=7.5%:10.5%:0.5%"]
    least = hubgraph.sweep(PAPER, vary, target="curtailment<=0")["least"]
    assert [row["values"]["series.share"] for row in least] == ["10%", "9.5%", "8.5%"]
