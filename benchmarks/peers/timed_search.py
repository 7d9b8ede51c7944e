"""A linopy model, as PyPSA and flixopt both build, searched for a limited time."""

import json
import math
from typing import Any


def print_best(model: Any, gap: float, time_limit: float | None) -> None:
    model.solve(
        solver_name="highs",
        io_api="direct",
        mip_rel_gap=gap,
        time_limit=time_limit,
        threads=1,
        output_flag=False,
    )
    info = model.solver_model.getInfo()
    cost = info.objective_function_value
    print(json.dumps({"total_cost": cost if math.isfinite(cost) else None, "gap": info.mip_gap}))
