# An office park with a CHP unit, PV, a battery, flexible chillers and carbon trading.
#
#   hubgraph check FILE       validate it, and see how its data was read
#   hubgraph solve FILE       the cheapest schedule; add --report for charts
#   hubgraph envelope FILE    how far its draw from the networks can move
#   hubgraph compare FILE     the scenarios at the end, side by side
name: Office park
units: {power: kW, currency: CNY, carbon: kg}      # energy is power x hours
time: {start: 2025-01-15, step: 1h, steps: 24}
data: office-park.csv              # generated profiles; every column becomes a named series

series:
  tariff: {by_time: {10:00-15:00: 1.15, 18:00-21:00: 1.15, 23:00-07:00: 0.40, otherwise: 0.75}}

buses: [electricity, gas, heat]    # each balances in every step

nodes:
  grid:
    type: grid
    bus: electricity
    import: {price: tariff, max: 500, emissions: 0.968, allowance: 0.424}
    export: {price: 0.20, max: 200}
  gas_grid:
    type: grid
    bus: gas
    import: {price: 0.29, max: 800, emissions: 0.2}

  pv: {type: renewable, bus: electricity, available: pv_output}

  chp:
    type: converter
    from: gas
    to:
      electricity: {efficiency: 0.35, max: 150, ramp_up: 80, ramp_down: 80}   # ramps are per hour
      heat: 0.45                   # a bare number is the efficiency
  boiler: {type: converter, from: gas, to: {heat: {efficiency: 0.9, max: 300}}}
  heat_pump: {type: converter, from: {electricity: {max: 40}}, to: {heat: 3}}

  battery:
    type: storage
    bus: electricity
    capacity: 200
    initial_level: 50%             # it ends the day where it began
    charge: {max: 100, efficiency: 0.95}
    discharge: {max: 100, efficiency: 0.95, cost: 0.02}

  offices:
    type: demand
    bus: electricity
    profile: electric_load
    response:                      # a tenth of the load may move within the day
      chillers: {type: transferable, up: 10%, down: 10%, compensation: 0.1}
  heating: {type: demand, bus: heat, profile: heat_load}

# Each 500 kg bought costs a quarter of the base price more than the 500 before.
carbon: {price: 0.28, ladder: {step: 500, growth: 0.25, tiers: 4}}

scenarios:                         # a dotted path, and what replaces it; null removes it
  no_response: {nodes.offices.response: null}
  no_battery: {nodes.battery.enabled: false}
  flat_carbon: {carbon.ladder: null}
