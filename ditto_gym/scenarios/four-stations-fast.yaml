format: 1
name: four-stations-fast
description: 16 fast trains, 3 min apart, that stop at B and C on a one-way 60 km line
corridor:
  tracks: one-way
  speed_kmh: 200
  block_m: 1000
  station_m: 1000
  stations: [{name: A, km: 0}, {name: B, km: 20}, {name: C, km: 40}, {name: D, km: 60}]
signalling: {margin_m: 200}
stock:
  fast: {length_m: 250, max_speed_kmh: 200, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
  - name: F
    stock: fast
    category: express
    count: 16
    every_s: 180
    calls: [{at: A, depart: "08:00"}, {at: B, dwell_s: 60}, {at: C, dwell_s: 60}, {at: D}]
disturbances:
  late_entry: {probability: 0.15}
  long_dwell: {probability: 0.05, scale_s: 60}
  line_stop: {probability: 0.05, scale_s: 80}
