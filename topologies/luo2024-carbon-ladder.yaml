# Luo et al. 2024: cost against curtailment under a carbon ladder with rewards, and a battery's cell losses.
#
# Y. Luo, H. Hao, D. Yang and B. Zhou, "Multi-objective Optimization of Integrated Energy Systems Considering
# Ladder-type Carbon Emission Trading and Refined Load Demand Response", Journal of Modern Power Systems and
# Clean Energy, online 2023. https://doi.org/10.35833/MPCE.2023.000230
#
#   hubgraph pareto FILE --objectives cost,curtailment --scenario scenario_3      a front, as in Figure 5
#   hubgraph compare FILE --study pareto --objectives cost,curtailment     Tables IV to VI
#
# Numbers in brackets are the paper's equations, and values are from its Tables I and II unless marked.
# The profiles are generated. Their scale and shape, and each `&name` value marked fitted, are fitted to
# scenario_1 alone by fit_papers.py; the other scenarios are a test.
name: Carbon ladder (Luo et al. 2024)
units: {power: kW, currency: CNY, carbon: kg}
time: {start: 2025-01-15, step: 1h, steps: 24}
data: luo2024-profiles.csv         # generated, after Figure 3

series:
  # What the hub pays (Figure 4), and what it asks of its users in the periods of Figure 6.
  tariff:                          # assumed
    by_time: {10:00-12:00: 1.10, 20:00-22:00: 1.10, 23:00-07:00: 0.38, otherwise: 0.68}
    scale: &tariff_scale 0.4559    # fitted
  power_price:                     # assumed
    by_time: {10:00-12:00: 1.20, 20:00-22:00: 1.20, 00:00-07:00: 0.42, otherwise: 0.78}
  heat_price:                      # assumed
    by_time: {11:00-14:00: 0.52, 20:00-22:00: 0.52, 00:00-07:00: 0.25, 18:00-19:00: 0.25, otherwise: 0.37}
  # Shares of each load (Section IV-A). They also serve as the limits (54-56), which are not printed.
  transferable: 20%
  reducible: 20%
  fungible: 10%
  # Table I's carbon factors contradict Table IV, whose figures need its numbers to be per kWh. The scenario
  # as_printed has the table's units.
  gas_emissions: 0.22              # (16), printed as 220 g/m3
  heat_allowance: 0.102            # (13-14), printed as 0.102 t/GJ

buses:
  electricity: {}
  gas: {heating_value: 9.78 kWh/m3}
  heat: {}

nodes:
  grid:
    type: grid
    bus: electricity
    import:
      price: tariff
      max: 100
      emissions: 968 g/kWh
      allowance: 424 g/kWh         # (12)
      costs: {pollution: 0.15}     # assumed (33)
  gas_grid: {type: grid, bus: gas, import: {price: 2.83 CNY/m3}}         # Section IV-A

  wind: {type: renewable, bus: electricity, available: wind_output, costs: {maintenance: &upkeep 0.01481}}   # fitted
  pv: {type: renewable, bus: electricity, available: pv_output, costs: {maintenance: *upkeep}}

  chp:                             # a micro turbine and its heat recovery boiler
    type: converter
    from: {gas: {emissions: gas_emissions}}
    to:
      electricity:
        efficiency: 0.35
        max: 100
        ramp_up: 10 kW/min
        ramp_down: 10 kW/min
        allowance: 612 g/kWh       # (13): 6 x 0.102, in either reading
        costs: {maintenance: 0.04, pollution: &chp_pollution 0.09686}     # assumed maintenance, fitted pollution
      heat: {efficiency: 0.5525, allowance: heat_allowance}  # (15): 0.85 x (1 - 0.35)
  gas_boiler:
    type: converter
    from: {gas: {emissions: gas_emissions}}
    to:
      heat:
        efficiency: 0.9
        max: 300
        ramp_up: 15 kW/min
        ramp_down: 15 kW/min
        allowance: heat_allowance
        costs: {maintenance: 0.02, pollution: &boiler_pollution 0.04686}  # assumed maintenance, fitted pollution
  p2g:
    type: converter
    from: {electricity: {max: 60, ramp_up: 5 kW/min, ramp_down: 5 kW/min}}
    to:
      gas:
        efficiency: 0.7
        emissions: {series: gas_emissions, scale: -1}
        costs: {maintenance: 0.03} # assumed

  # The optimiser picks each store's first level, and the day is assumed to end there.
  battery:
    type: storage
    bus: electricity
    capacity: 210                  # (44)
    min_level: 40
    max_level: 200
    charge: {max: 100}
    discharge: {max: 100, costs: {wear: 0.413}}              # (6) is paid on the discharge and on the losses
    cell_losses:                   # (1-2)
      voltage: 60
      rated_capacity: 210
      resistance: 0.002            # assumed
      polarisation: 0.0003         # assumed
      cost: 0.413
  heat_store:                      # (7)
    type: storage
    bus: heat
    capacity: 400
    charge: {max: 100, efficiency: 0.9}
    discharge: {max: 100, efficiency: 0.85, costs: {maintenance: 0.01}}  # assumed cost
  gas_store:                       # (8)
    type: storage
    bus: gas
    capacity: 150
    charge: {max: 50, efficiency: 0.9}
    discharge: {max: 50, efficiency: 0.85, costs: {maintenance: 0.01}}   # assumed cost

  electric_demand:
    type: demand
    bus: electricity
    profile: electric_load
    response:
      transfer:                    # (21-24)
        type: elastic
        share: transferable
        reference_price: 0.78
        price: power_price
        elasticity: {self: -0.2, cross: 0.01}                # assumed
        conserve: true
      reduction:                   # (25-27)
        type: elastic
        share: reducible
        reference_price: 0.78
        price: power_price
        elasticity: {self: -0.2}                             # assumed
      to_heat: {type: substitutable, with: heat_demand, max: fungible, ratio: 1}         # (28), assumed ratio
  heat_demand:
    type: demand
    bus: heat
    profile: heat_load
    response:
      transfer:
        type: elastic
        share: transferable
        reference_price: 0.37
        price: heat_price
        elasticity: {self: -0.2, cross: 0.01}                # assumed
        conserve: true
      reduction:
        type: elastic
        share: reducible
        reference_price: 0.37
        price: heat_price
        elasticity: {self: -0.2}                             # assumed
      to_power: {type: substitutable, with: electric_demand, max: fungible, ratio: 1}    # assumed ratio

carbon:                            # (20)
  price: 280 CNY/t
  ladder:
    step: 100 kg
    first_step: 100 kg             # assumed: from the allowance to the reduction target
    growth: 0.25
    tiers: 4
    reward: 0.5

scenarios:
  # Table IV: a flat price or the ladder, without or with response
  scenario_1: {carbon.ladder: null, nodes.electric_demand.response: null, nodes.heat_demand.response: null}
  scenario_2: {carbon.ladder: null}
  scenario_3: {nodes.electric_demand.response: null, nodes.heat_demand.response: null}
  scenario_4: {}
  # Table V: half of the load answers to prices, or changes carrier, or does some of each
  scenario_5: {series.transferable: 25%, series.reducible: 25%, series.fungible: 0%}
  scenario_6: {series.transferable: 0%, series.reducible: 0%, series.fungible: 50%}
  scenario_7: {}
  # Table VI: the electric load responds, or the heat load, or both
  scenario_8: {nodes.heat_demand.response: null}
  scenario_9: {nodes.electric_demand.response: null}
  scenario_10: {}
  # Scenario 4 with Table I's units: 220 g/m3 at 9.78 kWh/m3, and 0.102 t/GJ
  as_printed: {series.gas_emissions: 0.022495, series.heat_allowance: 0.3672}
