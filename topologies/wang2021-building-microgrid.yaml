# Wang et al. 2021: a building's power, heat and cooling, with PV taken from history at a confidence level.
#
# J. Wang, K.-J. Li, Y. Liang and Z. Javid, "Optimization of Multi-Energy Microgrid Operation in the Presence
# of PV, Heterogeneous Energy Storage and Integrated Demand Response", Applied Sciences 11, 1005, 2021.
# https://doi.org/10.3390/app11031005
#
#   hubgraph compare FILE          both seasons, without and with response
#   hubgraph sweep FILE --vary nodes.pv.available.confidence=0.75:0.95:0.05
#   hubgraph sweep FILE --vary nodes.pv.available.confidence=0.75:0.95:0.05 \
#     --vary series.share=0%:40%:0.5% --target "curtailment<=0"           Table 2
#
# Numbers in brackets are the paper's equations.
# The profiles are generated. Their scale and shape, and each `&name` value marked fitted, are fitted to
# summer_no_response alone by fit_papers.py; the other scenarios are a test.
name: Building microgrid (Wang et al. 2021)
units: {power: kW, currency: CNY}
time: {start: 2025-07-15, step: 1h, steps: 24}
data: wang2021-summer-loads.csv    # generated, after Figure 4

series:
  # The periods are those of Section 4.1.1.
  tariff:
    by_time: {08:00-12:00: 1.10, 17:00-20:00: 1.10, 00:00-08:00: 0.35, otherwise: 0.70}  # assumed
    scale: &tariff_scale 1.148         # fitted
  share: 10%                       # of each load, up or down (Section 4.1.1)

buses:
  electricity: {}
  gas: {heating_value: 9.7 kWh/m3}                           # assumed
  heat: {}
  cooling: {}

nodes:
  grid: {type: grid, bus: electricity, import: {price: tariff, max: 200}}        # (35), assumed max
  gas_grid: {type: grid, bus: gas, import: {price: 2.76 CNY/m3, max: 250}}       # (34), assumed max

  pv:                              # (11-12): the most that nine days in ten gave in every hour
    type: renewable
    bus: electricity
    max: 180
    available: {history: wang2021-summer-pv.csv, confidence: 0.9}    # generated, after Figure 3

  # Table 1. Its limits are on output (19-23).
  chp: {type: converter, from: gas, to: {electricity: {efficiency: 0.35, max: 55}, heat: 0.45}}
  gas_boiler: {type: converter, from: gas, to: {heat: {efficiency: 0.85, max: 20}}}
  heat_pump: {type: converter, from: electricity, to: {heat: {efficiency: 2.3, max: 35}}}
  electric_chiller: {type: converter, from: electricity, to: {cooling: {efficiency: 2.9, max: 60}}}
  absorption_chiller: {type: converter, from: heat, to: {cooling: {efficiency: 0.8, max: 20}}}

  # Table 1. The optimiser picks each store's first level, and the day ends there (28, 32).
  battery:
    type: storage
    bus: electricity
    capacity: 90
    min_level: 10
    loss: 0.001
    charge: {max: 20, efficiency: 0.9}
    discharge: {max: 20, efficiency: 0.9}
  heat_store:
    type: storage
    bus: heat
    capacity: 48
    loss: 0.001
    charge: &tank {max: 10, efficiency: 0.9, commitment: {min: 1}}   # (29-30), assumed min
    discharge: *tank
  cold_store: {type: storage, bus: cooling, capacity: 48, loss: 0.001, charge: *tank, discharge: *tank}

  electric_demand:
    type: demand
    bus: electricity
    profile: electric_load
    response: &flexible
      band:                        # (13-15)
        type: transferable
        up: share
        down: share
        compensation: 0.135        # assumed: half each way of the 0.27 per kWh moved in Table 2
        compensation_up: 0.135     # assumed
  heat_demand: {type: demand, bus: heat, profile: heat_load, response: *flexible}
  cooling_demand: {type: demand, bus: cooling, profile: cooling_load, response: *flexible}

scenarios:
  summer_no_response: {series.share: 0%}
  summer: {}                       # Section 4.1.1
  winter_no_response:
    <<: &winter
      time.start: 2025-01-15
      data: wang2021-winter-loads.csv                        # generated, after Figure 10
      nodes.pv.available: {history: wang2021-winter-pv.csv, confidence: 0.85}
      buses.cooling: null          # there is no cooling load in winter
      nodes.cooling_demand: null
      nodes.cold_store: null
      nodes.electric_chiller: null
      nodes.absorption_chiller: null
    series.share: 0%
  winter: *winter                  # Section 4.1.2
