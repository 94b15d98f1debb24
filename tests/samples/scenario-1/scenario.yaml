format: 1
name: sample
corridor:
  tracks: single
  speed_kmh: 72
  stations: [{name: A, km: 0, loops: 1}, {name: B, km: 4, loops: 1}, {name: C, km: 8, loops: 1}]
signalling: {margin_m: 150}
stock:
  unit: {length_m: 100, max_speed_kmh: 72, acceleration_mps2: 1, deceleration_mps2: 0.5}
trains:
  - {name: E, stock: unit, count: 2, every_s: 1200, calls: [{at: A, depart: "08:00"}, {at: B, dwell_s: 30}, {at: C}]}
  - {name: W, stock: unit, category: freight, calls: [{at: C, pass: "08:01:30"}, {at: A}]}
disturbances:
  late_entry: {probability: 0.2, law: weibull, shape: 1.2, scale_s: 100}
  incidents: [{kind: long_dwell, train: E-2, at: B, duration_s: 90}]
costs: {per_kwh: 0.1}
