"""The benchmark plant's cheapest schedule, by oemof.solph."""

import json

import pandas as pd
import pyomo.environ as po
from arguments import dispatch_arguments
from solph_plant import build


def main() -> None:
    options = dispatch_arguments(__doc__)
    plant = build(pd.read_csv(options.profiles), options.exclusive)
    # This raises unless the solution is optimal.
    plant.model.solve("highs", cmdline_options={"mip_rel_gap": options.gap, "time_limit": options.time_limit})
    print(json.dumps({"total_cost": po.value(plant.cost)}))


if __name__ == "__main__":
    main()
