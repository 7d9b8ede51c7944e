# A campus of 24 buildings on a full year: how large should its heat pumps, PV and battery be?
#
#   hubgraph graph FILE                       each group is drawn once
#   hubgraph solve FILE --scenario week       try it on a week in April, in seconds
#   hubgraph solve FILE --report              size it on the year; Ctrl-C keeps the best design so far
#
# The weather is generated, and the buildings and prices are invented.
name: Campus
units: {power: kW, currency: EUR}
time: {start: 2025-01-01, step: 1h, steps: 8760, holidays: [2025-01-01, 2025-05-01, 2025-12-25, 2025-12-26]}
data: campus-weather.csv           # a day a row: mean_temperature, clearness and season

series:
  daylight:                        # 1 at noon, -1 at midnight
    daily: [-0.99, -0.92, -0.79, -0.61, -0.38, -0.13, 0.13, 0.38, 0.61, 0.79, 0.92, 0.99,
            0.99, 0.92, 0.79, 0.61, 0.38, 0.13, -0.13, -0.38, -0.61, -0.79, -0.92, -0.99]
  sun: {formula: "clearness * max(0.62 * daylight + 0.3 * season, 0)"}       # kW for each kW of PV
  outdoor: {formula: "mean_temperature + 5 * clearness * daylight"}
  cop: {formula: "0.45 * 328.15 / max(55 - outdoor, 25)"}                    # 45 % of Carnot's, at 55 °C
  open: {by_time: {Mon-Fri 07:00-19:00: 1, otherwise: 0}}
  taps: {by_time: {"06:00-09:00, 18:00-22:00": 2, 23:00-06:00: 0.2, otherwise: 0.8}}
  district_price: 0.15
  tariff:
    by_time:
      Nov-Feb Mon-Fri 07:00-21:00: 0.31
      Mar-Oct Mon-Fri 07:00-21:00: 0.22
      otherwise: 0.14

buses: [electricity]

templates:
  residence:                       # its heat demand follows the weather
    parameters: {loss: null, hot_water: null}
    buses: [heat]
    nodes:
      pump:
        type: converter
        from: electricity
        to: {heat: {efficiency: cop, size: {capital_cost: 900, lifetime: 20, interest: 5%, max: 200}}}
      district: {type: source, bus: heat, cost: district_price}
      heating:
        type: demand
        bus: heat
        profile: {formula: "$loss * max(16 - outdoor, 0) + $hot_water * taps"}
  hall:                            # a thermal mass, which may be warmed while power is cheap
    parameters: {loss: null, capacity: null}
    buses: [heat]
    nodes:
      pump:
        type: converter
        from: electricity
        to: {heat: {efficiency: cop, size: {capital_cost: 750, lifetime: 20, interest: 5%, max: 500}}}
      district: {type: source, bus: heat, cost: district_price, max: 200}
      rooms:
        type: building
        heating: heat
        loss: $loss
        capacity: $capacity
        outdoor: outdoor
        min_temperature: {formula: "16 + 4 * open"}
        max_temperature: {by_time: {Oct-Apr: 23, otherwise: 30}}

groups:
  residences: {template: residence, each: campus-residences.csv}
  halls: {template: hall, each: campus-halls.csv}

nodes:
  grid:
    type: grid
    bus: electricity
    import:
      price: tariff
      max: 2500
      peaks:                       # two demand charges, per kW and month
        anytime: {price: 6}
        daytime: {price: 9, window: Mon-Fri 08:00-20:00}
    export: {price: 0.03, max: 500}

  pv:
    type: renewable
    bus: electricity
    available: sun
    size: {capital_cost: 1000, lifetime: 25, interest: 5%, max: 3000}
  battery:
    type: storage
    bus: electricity
    size: {capital_cost: 350, lifetime: 15, interest: 5%, max: 4000}
    charge: {c_rate: 0.5, efficiency: 0.95}
    discharge: {c_rate: 0.5, efficiency: 0.95}

  equipment: {type: demand, bus: electricity, profile: {formula: "180 + 260 * open + 30 * taps"}}
  yard:
    type: electric_vehicles
    bus: electricity
    vehicles:
      vans: {count: 10, arrival: "17:00", departure: "07:00", energy: 30, power: 11, efficiency: 0.92}
      cars: {count: 25, arrival: "08:00", departure: "16:00", energy: 8, power: 7, efficiency: 0.92}

scenarios:
  week:                            # with a week's share of the demand charges
    time.start: 2025-04-07
    time.steps: 168
    nodes.grid.import.peaks.anytime: {price: 1.4, period: horizon}
    nodes.grid.import.peaks.daytime: {price: 2.1, period: horizon, window: Mon-Fri 08:00-20:00}
  no_battery: {nodes.battery.enabled: false}
