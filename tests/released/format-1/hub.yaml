format: 1
name: A little of everything
units: {power: kW, currency: EUR, carbon: kg}
time: {start: 2025-01-15, step: 6h, steps: 4, timezone: Europe/Berlin}
series:
  tariff: {by_time: {06:00-18:00: 300 EUR/MWh, otherwise: 0.1}}
buses: {electricity: {}, gas: {heating_value: 10 kWh/m3}, water: {carrier: heat}}
nodes:
  grid:
    type: grid
    bus: electricity
    import: {price: tariff, max: 200, emissions: 0.4, allowance: 0.1, peak_price: 0.5}
    export: {price: 0.05, max: 50}
    ramp_up: 30
  gas_grid: {type: grid, bus: gas, import: {price: 0.6 EUR/m3, max: 300, emissions: 0.2}}
  wind:
    type: renewable
    bus: electricity
    available: {weibull: {shape: 2, scale: 8}, rated: 30, cut_in: 3, rated_speed: 13, cut_out: 25}
  pv: {type: renewable, bus: electricity, available: {daily: [0, 0.4, 0.5, 0]}, size: {cost: 0.6, max: 40}}
  chp:
    type: converter
    from: gas
    to:
      electricity: {efficiency: 0.35, max: 40, ramp_down: 5, commitment: {min: 10, start_cost: 2, min_up: 12h}}
      water: 0.5
  boiler: {type: converter, from: gas, to: water, curve: [{gas: 0, water: 0}, {gas: 40, water: 30}, {gas: 90, water: 80}]}
  battery: {type: storage, bus: electricity, capacity: 100, min_level: 10%, charge: {c_rate: 0.2, efficiency: 0.95}}
  garage:
    type: electric_vehicles
    bus: electricity
    vehicles: {vans: {count: 2, arrival: "18:00", departure: "06:00", energy: 30, power: 11}}
  offices:
    type: demand
    bus: electricity
    profile: {history: [[50, 90, 80, 60], [55, 80, 85, 50]], confidence: 1}
    response:
      batch: {type: shiftable, power: 10, duration: 6h, usual_start: "06:00", compensation: 0.01}
      pumps: {type: transferable, up: 10%, down: 5, max_delay: 6h, compensation: 0.02}
      lights: {type: curtailable, max: 5, min: 2, max_events: 1, compensation: 0.2}
      tariff: {type: elastic, share: 20%, reference_price: 0.2, price: tariff, elasticity: {self: -0.1}, conserve: true}
      dryers: {type: substitutable, with: heating, max: 3}
  heating: {type: demand, bus: water, profile: [60, 50, 40, 60]}
carbon: {price: 80 EUR/t, allowance: 300, ladder: {step: 200, growth: 0.25, reward: 0.5}}
reserve: {bus: electricity, confidence: 0.9, providers: {grid: 0.02, battery: 0.01}}
scenarios:
  rigid: {nodes.offices.response: null}
