# Li et al. 2023: an electricity, gas and heat hub seen as a virtual battery, with and without a budget.
#
# Y. Li, R. Li, L. Shi, F. Wu, J. Zhou, J. Liu and K. Lin, "Adjustable Capability Evaluation of Integrated
# Energy Systems Considering Demand Response and Economic Constraints", Energies 16, 8048, 2023.
# https://doi.org/10.3390/en16248048
#
#   hubgraph envelope FILE --scenario I --steps 11                bounds and fronts in the 12th hour
#   hubgraph compare FILE --study envelope --scenario I --scenario II --scenario III
#   hubgraph compare FILE --study envelope --scenario IV --scenario V --budget 1.1
#
# Numbers in brackets are the paper's equations. The profiles are generated, after what the text says of them.
# The paper prints no result as a number, so nothing is fitted.
name: Adjustable capability (Li et al. 2023)
units: {power: kW, currency: CNY, carbon: kg}
time: {start: 2025-01-15, step: 1h, steps: 24}
data: li2023-profiles.csv          # generated, after Figures 4 and 5

series:
  tariff: {by_time: {10:00-15:00: 1.10, 18:00-21:00: 1.10, 23:00-07:00: 0.38, otherwise: 0.68}}   # assumed

buses: [electricity, gas, heat]

nodes:
  grid:                            # (22) and (25) count the net exchange, so both ways have the same rates
    type: grid
    bus: electricity
    import: {price: tariff, max: 3000, emissions: 0.8}       # assumed
    export: {price: tariff, max: 1500, emissions: -0.8}      # assumed
    exclusive: false
  gas_grid:
    type: grid
    bus: gas
    import: {price: 0.35, max: 5000, emissions: 0.2}         # assumed

  # (1), (23)
  wind: {type: renewable, bus: electricity, available: wind_output, curtailment_cost: 0.2}   # assumed cost
  pv: {type: renewable, bus: electricity, available: pv_output, curtailment_cost: 0.2}       # assumed cost

  # Table 1
  p2g:
    type: converter
    from: {electricity: {max: 1000}}
    to: {gas: {efficiency: 0.85, emissions: -0.2}}           # assumed absorption (25)
  electric_boiler: {type: converter, from: {electricity: {max: 500}}, to: {heat: 0.85}}
  gas_boiler: {type: converter, from: gas, to: {heat: {efficiency: 0.9, max: 1000}}}
  chp:                             # the table swaps the efficiencies; its two ratings need these
    type: converter
    from: gas
    to:
      electricity: {efficiency: 0.3, max: 1000, ramp_up: 100, ramp_down: 50}
      heat: {efficiency: 0.4, max: 1333.33}

  # Table 2. Each store ends the day where it began (10).
  battery:
    type: storage
    bus: electricity
    capacity: 3000
    initial_level: 500
    charge: {max: 250, efficiency: 0.98, costs: &wear {wear: 0.02}}      # assumed cost (24)
    discharge: {max: 250, efficiency: 0.98, costs: *wear}
  gas_store:
    type: storage
    bus: gas
    capacity: 3000
    initial_level: 500
    charge: {max: 250, efficiency: 0.98, costs: *wear}
    discharge: {max: 250, efficiency: 0.98, costs: *wear}
  heat_store:
    type: storage
    bus: heat
    capacity: 4000
    initial_level: 0
    charge: {max: 1000, efficiency: 0.95, costs: *wear}
    discharge: {max: 1000, efficiency: 0.9, costs: *wear}

  # Table 3
  electric_demand:
    type: demand
    bus: electricity
    profile: electric_load
    response:
      block_a:                     # (11-12)
        type: shiftable
        power: 250
        duration: 2h
        window: 05:00-20:00
        compensation: 0.2
        usual_start: 11:00         # assumed
      block_b:
        type: shiftable
        power: 250
        duration: 3h
        window: 07:00-21:00
        compensation: 0.2
        usual_start: 18:00         # assumed
      transfer:                    # (13-14): 250 kW for 4 h, which may go to any other hours
        type: transferable
        down: {by_time: {10:00-14:00: 250, otherwise: 0}}    # assumed hours
        up: {by_time: {10:00-14:00: 0, otherwise: 250}}
        compensation: 0.3
      cut: {type: curtailable, max: 10%, max_duration: 8h, compensation: 0.4}    # (15-16), assumed max
      pricing:                     # (17-20): the operator chooses each hour's price
        type: elastic
        reference_price: tariff
        price: {min: {series: tariff, scale: 0.5}, max: {series: tariff, scale: 1.5}}   # assumed
        elasticity: {self: -0.2, cross: 0.01}                # assumed
        limit: 250                                           # assumed
        conserve: true
  heat_demand:
    type: demand
    bus: heat
    profile: heat_load
    response:
      block:
        type: shiftable
        power: 450
        duration: 3h
        window: 05:00-19:00
        compensation: 0.1
        usual_start: 11:00         # assumed
      cut: {type: curtailable, max: 10%, max_duration: 8h, compensation: 0.2}    # assumed max
  gas_demand: {type: demand, bus: gas, profile: gas_load}

carbon:                            # (25-26)
  price: 0.25                      # assumed
  allowance: 10 t                  # assumed
  ladder: {tiers: 5, step: 2 t, growth: 0.25}                # assumed step and growth

scenarios:                         # Table 4
  I:                               # no response
    nodes.electric_demand.response: null
    nodes.heat_demand.response: null
  II: &by_incentive
    nodes.electric_demand.response.pricing: null
  III: &by_price
    nodes.electric_demand.response.block_a: null
    nodes.electric_demand.response.block_b: null
    nodes.electric_demand.response.transfer: null
    nodes.electric_demand.response.cut: null
    nodes.heat_demand.response: null
  # The hubs of II and III under the cost limit (41). Run these with --budget; 1.1 is assumed.
  IV: *by_incentive
  V: *by_price
