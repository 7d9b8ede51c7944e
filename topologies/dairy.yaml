# The tutorial's dairy: a year of meter and price files, with PV, a battery and a heat pump to size.
#
# All of its data is generated, and its costs are made up.
name: Dairy
units: {power: kW, currency: EUR}
time: {start: 2025-01-01, step: 1h, steps: 8760, timezone: Europe/Berlin}

series:
  load: {file: dairy-meter.csv, layout: days, timezone: UTC+1, energy: true}
  spot: {file: dairy-prices.csv}
  sun: {file: dairy-sun.csv, layout: days, timezone: UTC+1}

buses: [electricity, gas, heat]

nodes:
  grid:
    type: grid
    bus: electricity
    import:
      max: 400
      price: {formula: spot + 0.09}                # fees and levies on top of the market's price
      peaks: {yearly: {price: 120, period: horizon}}   # per kW of the year's highest import
    export: {max: 200, price: spot}
  gas_grid: {type: grid, bus: gas, import: {price: 0.08}}
  boiler: {type: converter, from: gas, to: {heat: {efficiency: 0.9, max: 200}}}
  plant: {type: demand, bus: electricity, profile: load}
  washing: {type: demand, bus: heat, profile: {by_time: {05:00-21:00: 120, otherwise: 30}}}

  # What could be built. The scenario `invest` switches these on.
  new_pv:
    enabled: false
    type: renewable
    bus: electricity
    available: sun
    size: {capital_cost: 850, yearly_cost: 12, lifetime: 20, interest: 5%, max: 400}
  new_battery:
    enabled: false
    type: storage
    bus: electricity
    size: {capital_cost: 300, lifetime: 15, interest: 5%, unit: 50, max: 1000}
    charge: {c_rate: 0.5, efficiency: 0.95}        # it takes two hours to fill
    discharge: {c_rate: 0.5, efficiency: 0.95}
  new_heat_pump:
    enabled: false
    type: converter
    from: electricity
    to: {heat: {efficiency: 3.2, size: {capital_cost: 700, lifetime: 20, interest: 5%, unit: 20, max: 200}}}

scenarios:
  invest: {nodes.new_*.enabled: true}
