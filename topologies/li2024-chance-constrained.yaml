# Li et al. 2024: a park with Weibull wind, Beta PV and EV charging, and reserve held at a confidence level.
#
# H. Li, X. Li, S. Chen, S. Li, Y. Kang and X. Ma, "Low-Carbon Optimal Scheduling of Integrated Energy System
# Considering Multiple Uncertainties and Electricity-Heat Integrated Demand Response", Energies 17, 245, 2024.
# https://doi.org/10.3390/en17010245
#
#   hubgraph solve FILE            scenario 3, with the reserve that each provider holds
#   hubgraph compare FILE          Tables 2 and 3
#   hubgraph sweep FILE --vary series.shift_down,series.shift_up,series.interruptible=0%:40%:10%
#   hubgraph sweep FILE --vary reserve.confidence=0.5:1:0.1               Figure 7
#
# Numbers in brackets are the paper's equations, and values are from its Table 1 unless marked.
# The profiles are generated. Their scale and shape, and each `&name` value marked fitted, are fitted to
# scenario_1 alone by fit_papers.py; the other scenarios are a test.
name: Chance-constrained reserve (Li et al. 2024)
units: {power: kW, currency: CNY, carbon: kg}
time: {start: 2025-01-15, step: 1h, steps: 24}
data: li2024-profiles.csv          # generated, after Figure 4

series:
  # Section 4.2, which numbers the hours from 1: its peak of 8 to 11 is 07:00-11:00.
  tariff: {by_time: {07:00-11:00: 0.805, 17:00-21:00: 0.805, 21:00-05:00: 0.295, otherwise: 0.55}}
  shift_down: 10%                  # Table 3, row 2
  shift_up: 20%
  interruptible: 15%

buses: [electricity, gas, heat]

nodes:
  grid:
    type: grid
    bus: electricity
    import: {price: tariff, max: 500, emissions: &grid_emissions 0.7043, allowance: &allowance 0.4127}  # fitted
  heat_network:                    # (23); (12) prices heat at the tariff
    type: grid
    bus: heat
    import: {price: tariff, max: 300, emissions: 0.3, allowance: 0.2}    # assumed max and carbon factors
  fuel: {type: source, bus: gas}   # paid for in the turbine's cost

  wind:                            # (7)
    type: renewable
    bus: electricity
    available:
      weibull: {shape: &wind_shape 3.5, scale: wind_scale}   # fitted
      rated: 500
      cut_in: 3 m/s
      rated_speed: 15 m/s
      cut_out: 25 m/s
  pv:                              # (8)
    type: renewable
    bus: electricity
    available:
      beta: {mean: pv_mean, std: {series: pv_mean, scale: 0.3}}          # assumed std
      rated: 360

  turbine:                         # the heat balance (23) leaves out its heat
    type: converter
    from: {gas: 3}                 # assumed; per kWh of electricity
    to:
      electricity:
        max: 500
        costs: {fuel: 0.35}        # (17)
        commitment: {min: 30, running_cost: 1.2, start_cost: 1.6, stop_cost: 1.6}
        emissions: 0.6             # assumed
        allowance: *allowance
  electric_boiler: {type: converter, from: electricity, to: {heat: {efficiency: 0.99, max: 300}}}

  battery:
    type: storage
    bus: electricity
    capacity: 160
    min_level: 32
    initial_level: 32
    charge: {max: 40, efficiency: 0.9, costs: {maintenance: 0.02}}       # (14)
    discharge: {max: 40, efficiency: 0.9}
  heat_store:
    type: storage
    bus: heat
    capacity: 160                  # assumed: the table has a second 160 kWh above this store's rows
    charge: {max: 60, efficiency: 0.9}                       # assumed efficiency
    discharge: {max: 60, efficiency: 0.9}                    # assumed efficiency

  charging_station:                # (22). The table's "900 kW" is read as 900 kWh a day.
    type: electric_vehicles
    bus: electricity
    vehicles:
      commuters: {count: 10, arrival: 08:00, departure: 17:00, energy: 45, power: 60}    # assumed but power
      residents: {count: 10, arrival: 18:00, departure: 07:00, energy: 45, power: 60}    # assumed but power

  electric_demand:
    type: demand
    bus: electricity
    profile: electric_load
    response:
      shift: &shift {type: transferable, down: shift_down, up: shift_up}                 # (5-6)
      interruption: {type: curtailable, max: interruptible, compensation: tariff}        # (4), (12)
      pricing:                     # (2-3)
        type: elastic
        share: 20%                 # assumed
        reference_price: 0.55      # assumed: the normal price
        price: tariff
        elasticity:
          periods: {peak: [07:00-11:00, 17:00-21:00], normal: otherwise, valley: 21:00-05:00}
          matrix:                  # assumed
            - [-0.1, 0.016, 0.012]
            - [0.016, -0.1, 0.01]
            - [0.012, 0.01, -0.1]
  heat_demand: {type: demand, bus: heat, profile: heat_load, response: {shift: *shift}}

carbon: {price: 0.40}              # (16), as every column of Table 2 implies

reserve:                           # (13), (25-28)
  bus: electricity
  confidence: 0.9                  # Figure 9
  providers: {grid: 0.06, turbine: 0.04, battery: 0.02}

scenarios:
  # Section 4.1
  scenario_1:                      # no response and no stores
    nodes.electric_demand.response: null
    nodes.heat_demand.response: null
    nodes.battery.enabled: false
    nodes.heat_store.enabled: false
  scenario_2:                      # response
    nodes.battery.enabled: false
    nodes.heat_store.enabled: false
  scenario_3: {}                   # response and stores
  # Table 3, rows 1 and 3
  less_response: {series.shift_down: 5%, series.shift_up: 10%, series.interruptible: 5%}
  more_response: {series.shift_down: 20%, series.shift_up: 40%, series.interruptible: 35%}
  # Scenario 3 with the other side of a contradiction
  as_printed: {carbon.price: 0.25}                           # Table 1
  turbine_heat:
    nodes.turbine.to.heat: 0.65    # (9), assumed: 15 % lost, 85 % recovered, 90 % delivered
