format: 1
name: single-track
description: A two-way 54 km line with five passing loops, two of them too short for the freight trains
corridor:
  tracks: single
  speed_kmh: 120
  block_m: 2500
  station_m: 800
  stations:
    - {name: WEST, km: 0, loops: 2}
    - {name: ALDER, km: 9, loops: 1}
    - {name: BIRCH, km: 17, loops: 1, length_m: 300}
    - {name: CEDAR, km: 26, loops: 2}
    - {name: DAMSON, km: 36, loops: 1, length_m: 300}
    - {name: ELM, km: 44, loops: 1}
    - {name: EAST, km: 54, loops: 2}
disturbances:
  late_entry: {probability: 0.35}
  long_dwell: {probability: 0.08, scale_s: 80}
  slow_running: {probability: 0.05, factor: 0.6}
  line_stop: {probability: 0.03}
  weak_traction: {probability: 0.03, scale_s: 440}
  speed_limit: {probability: 0.3, count: 2, speed_kmh: 65, scale_s: 880}
  blockage: {probability: 0.15}
trains:
  - {name: RE, stock: dmu-75, count: 4, every_s: 2400, calls: [{at: WEST, depart: "07:00"}, {at: ALDER, dwell_s: 45}, {at: CEDAR, dwell_s: 45}, {at: ELM, dwell_s: 45}, {at: EAST, dwell_s: 45}]}
  - {name: RW, stock: dmu-75, count: 4, every_s: 2400, calls: [{at: EAST, depart: "07:05"}, {at: ELM, dwell_s: 45}, {at: CEDAR, dwell_s: 45}, {at: ALDER, dwell_s: 45}, {at: WEST, dwell_s: 45}]}
  - {name: FE, stock: freight-75, category: freight, count: 2, every_s: 4800, calls: [{at: WEST, depart: "07:15"}, {at: EAST}]}
  - {name: FW, stock: freight-60, category: freight, count: 2, every_s: 4800, calls: [{at: EAST, depart: "07:25"}, {at: WEST}]}
