format: 1
name: six-stations
description: The timetabling paper's example network, with a draft timetable that has conflicts to plan away
# Lengths, lines and platforms are printed. Which side of S0 each line leaves from is inferred, and the trains are made up.
corridor:
  speed_kmh: 120
  block_m: 2500
  stations:
    - name: S1
      km: 0
      tracks: &four
        - {name: "3", direction: down}
        - {name: "4", direction: down}
        - {name: "1", direction: up}
        - {name: "2", direction: up}
      onward: {tracks: quadruple}
    - {name: S0, km: 40, tracks: *four}
    - {name: J6, km: 92, junction: true, onward: {tracks: quadruple}}
    - {name: S2, km: 149, tracks: &two [{name: "2", direction: down}, {name: "1", direction: up}]}
  branches:
    - name: To-S3
      leaves: S0
      stations: [{name: J7, km: 86, junction: true, onward: {tracks: quadruple}}, {name: S3, km: 128, tracks: *four}]
    - name: To-S5
      leaves: S0
      stations: [{name: J8, km: 53, junction: true}, {name: S5, km: 92, tracks: *two}]
    - {name: To-S4, leaves: J8, side: right, tracks: single, stations: [{name: S4, km: 61, tracks: *two}]}
stock:
  regular: {length_m: 200, max_speed_kmh: 80, acceleration_mps2: 0.5, deceleration_mps2: 0.7}
  express: {length_m: 200, max_speed_kmh: 110, acceleration_mps2: 0.5, deceleration_mps2: 0.7}
disturbances:
  line_stop: {probability: 0.45}
  long_dwell: {probability: 0.05}
trains:
  - name: R12
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S1, depart: "07:15", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S2, dwell_s: 180}]
  - name: R21
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S2, depart: "07:37", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S1, dwell_s: 180}]
  - name: R13
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S1, depart: "07:34", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S3, dwell_s: 180}]
  - name: R31
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S3, depart: "07:08", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S1, dwell_s: 180}]
  - name: R14
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S1, depart: "07:23", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S4, dwell_s: 180}]
  - name: R41
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S4, depart: "07:58", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S1, dwell_s: 180}]
  - name: R15
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S1, depart: "07:38", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S5, dwell_s: 180}]
  - name: R51
    stock: regular
    count: 2
    every_s: 3600
    calls: [{at: S5, depart: "07:30", line: SL}, {at: S0, dwell_s: 180, line: SL}, {at: S1, dwell_s: 180}]
  - {name: E12, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S1, depart: "07:40"}, {at: S2, dwell_s: 180}]}
  - {name: E21, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S2, depart: "07:37"}, {at: S1, dwell_s: 180}]}
  - {name: E13, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S1, depart: "07:04"}, {at: S3, dwell_s: 180}]}
  - {name: E31, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S3, depart: "07:38"}, {at: S1, dwell_s: 180}]}
  - {name: E14, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S1, depart: "07:00"}, {at: S4, dwell_s: 180}]}
  - {name: E41, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S4, depart: "07:58"}, {at: S1, dwell_s: 180}]}
  - {name: E15, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S1, depart: "07:53"}, {at: S5, dwell_s: 180}]}
  - {name: E51, stock: express, category: express, count: 2, every_s: 3600,
     calls: [{at: S5, depart: "07:30"}, {at: S1, dwell_s: 180}]}
