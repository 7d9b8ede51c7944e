# Wang 2023: a CHP microgrid that sells heat, with a heat store and three kinds of demand response.
#
# L. Wang, "Optimal Scheduling Strategy for Multi-Energy Microgrid Considering Integrated Demand Response",
# Energies 16, 4694, 2023. https://doi.org/10.3390/en16124694
#
#   hubgraph compare FILE          schemes 1 to 3, with the accounts of Table 3
#   hubgraph solve FILE --scenario scheme_2
#
# Numbers in brackets are the paper's equations. It prints no unit's rating, so most values are assumed.
# The profiles are generated. Their scale and shape, and each `&name` value marked fitted, are fitted to
# scheme_2 alone by fit_papers.py; the other scenarios are a test.
name: CHP microgrid (Wang 2023)
units: {power: kW, currency: CNY}  # assumed: the paper names no currency
time: {start: 2025-01-15, step: 1h, steps: 24}
data: wang2023-profiles.csv        # generated, after Figures 4 and 5

series:                            # Table 2
  buy: {by_time: {10:00-15:00: 1.15, 18:00-21:00: 1.15, 23:00-07:00: 0.40, otherwise: 0.75}}
  sell: {by_time: {10:00-15:00: 0.90, 18:00-21:00: 0.90, 23:00-07:00: 0.20, otherwise: 0.55}}

buses:
  electricity: {}
  gas: {heating_value: 9.7 kWh/m3}                           # (10)
  heat: {}

nodes:
  grid:
    type: grid
    bus: electricity
    import: {price: buy, max: 60}                            # (9), (26), assumed max
    export: {price: sell, max: 60}                           # assumed max
    ramp_up: 40                    # assumed; on the net exchange (27)
    ramp_down: 40                  # assumed
  gas_grid: {type: grid, bus: gas, import: {costs: {gas: &gas_price 1.911 CNY/m3}}}   # fitted

  # Maintenance is paid on each unit's output (12).
  wind: {type: renewable, bus: electricity, available: wind_output, costs: {maintenance: &upkeep 0.02967}}   # fitted
  pv: {type: renewable, bus: electricity, available: pv_output, costs: {maintenance: *upkeep}}

  micro_turbine:                   # (14-16)
    type: converter
    from: gas
    to:
      electricity:                 # assumed, all of it
        efficiency: 0.29
        min: 15
        max: 65
        ramp_up: 30
        ramp_down: 30
        costs: {maintenance: 0.025}
      heat: 0.56                   # assumed: what is left after a loss of 0.15
  fuel_cell:                       # (11)
    type: converter
    from: gas
    to: {electricity: {efficiency: 0.55, max: 40, costs: {maintenance: 0.026}}}          # assumed
  electric_boiler:                 # (17)
    type: converter
    from: electricity
    to: {heat: {efficiency: 0.95, max: 50, costs: {maintenance: 0.016}}}                 # assumed

  # Table 1, (18-25). Each store starts at its lowest level (Section 5.1) and is assumed to end there.
  battery:
    type: storage
    bus: electricity
    capacity: 150                  # so that the first level of 30 is the lowest
    min_level: 20%
    max_level: 80%
    initial_level: 30
    charge: {max: 37.5, efficiency: 0.9}                     # assumed max
    discharge: {max: 37.5, efficiency: 0.9}                  # assumed max
  heat_store:
    type: storage
    bus: heat
    capacity: 200                  # assumed
    min_level: 20%
    max_level: 80%
    initial_level: 20%             # the table's 0 lies below its own minimum
    charge: {max: 50, efficiency: 0.9}                       # assumed max
    discharge: {max: 50, efficiency: 0.9}                    # assumed max

  electric_demand:
    type: demand
    bus: electricity
    profile: electric_load
    response:                      # compensated by (7)
      shift: {type: transferable, up: 15, down: 15, window: 06:00-24:00, compensation: 0.2}   # (1-3), assumed
      cut: {type: curtailable, min: 3, max: 10%, compensation: 0.6}                           # (4), assumed
  electric_heaters:
    type: demand
    bus: electricity
    profile: electric_heating
    response:                      # (5-6): users turn to central heating
      switch: {type: substitutable, with: heat_demand, ratio: 1, max: 50%, compensation: 0.1}   # assumed
  heat_demand: {type: demand, bus: heat, profile: heat_load, price: &heat_price 0.115}     # (13), fitted

scenarios:                         # Sections 5.2 to 5.4
  scheme_1:                        # the turbine follows the heat load
    nodes.heat_store.enabled: false
    nodes.electric_demand.response: null
    nodes.electric_heaters.response: null
  scheme_2:                        # with the heat store
    nodes.electric_demand.response: null
    nodes.electric_heaters.response: null
  scheme_3: {}                     # with the heat store and response
