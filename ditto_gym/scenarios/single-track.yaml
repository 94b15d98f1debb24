format: 1
name: single-track
description: A two-way 36 km line with five passing loops, two of them too short for the freight trains
corridor:
  tracks: single
  speed_kmh: 120
  block_m: 1800
  station_m: 800
  stations:
    - {name: WEST, km: 0, loops: 2}
    - {name: ALDER, km: 6, loops: 1}
    - {name: BIRCH, km: 11.5, loops: 1, length_m: 300}
    - {name: CEDAR, km: 18, loops: 2}
    - {name: DAMSON, km: 24.5, loops: 1, length_m: 300}
    - {name: ELM, km: 30, loops: 1}
    - {name: EAST, km: 36, loops: 2}
disturbances:
  late_entry: {probability: 0.35}
  long_dwell: {probability: 0.08, scale_s: 80}
  slow_running: {probability: 0.05, factor: 0.6}
  line_stop: {probability: 0.03}
  weak_traction: {probability: 0.03, scale_s: 440}
  speed_limit: {probability: 0.3, count: 2, speed_kmh: 65, scale_s: 880}
  blockage: {probability: 0.15}
trains:
  - {name: "XE", stock: dmu-100, category: express, count: 3, every_s: 3600, calls: [
      {at: WEST, depart: "07:05", platform: "1"}, {at: ALDER, platform: "1"}, {at: BIRCH, platform: "1"},
      {at: CEDAR, arrive: "07:16", depart: "07:17", dwell_s: 45, platform: "1"}, {at: DAMSON, platform: "1"},
      {at: ELM, platform: "1"}, {at: EAST, arrive: "07:28", dwell_s: 45, platform: "3"}]}
  - {name: "XW", stock: dmu-100, category: express, count: 3, every_s: 3600, calls: [
      {at: EAST, depart: "07:03", platform: "1"}, {at: ELM, platform: "1"}, {at: DAMSON, platform: "1"},
      {at: CEDAR, arrive: "07:14", depart: "07:15", dwell_s: 45, platform: "2"}, {at: BIRCH, platform: "1"},
      {at: ALDER, platform: "1"}, {at: WEST, arrive: "07:26", dwell_s: 45, platform: "3"}]}
  - {name: "RE", stock: dmu-75, category: regional, count: 3, every_s: 3600, calls: [
      {at: WEST, depart: "07:17", platform: "1"},
      {at: ALDER, arrive: "07:22", depart: "07:23", dwell_s: 45, platform: "2"},
      {at: BIRCH, arrive: "07:27:30", depart: "07:28:30", dwell_s: 45, platform: "1"},
      {at: CEDAR, arrive: "07:33:30", depart: "07:34:30", dwell_s: 45, platform: "1"},
      {at: DAMSON, arrive: "07:39:30", depart: "07:40:30", dwell_s: 45, platform: "1"},
      {at: ELM, arrive: "07:45", depart: "07:46", dwell_s: 45, platform: "1"},
      {at: EAST, arrive: "07:51", dwell_s: 45, platform: "3"}]}
  - {name: "RW", stock: dmu-75, category: regional, count: 3, every_s: 3600, calls: [
      {at: EAST, depart: "07:18", platform: "1"},
      {at: ELM, arrive: "07:23", depart: "07:24", dwell_s: 45, platform: "2"},
      {at: DAMSON, arrive: "07:28:30", depart: "07:29:30", dwell_s: 45, platform: "1"},
      {at: CEDAR, arrive: "07:35", depart: "07:36", dwell_s: 45, platform: "2"},
      {at: BIRCH, arrive: "07:41", depart: "07:42", dwell_s: 45, platform: "1"},
      {at: ALDER, arrive: "07:46:30", depart: "07:47:30", dwell_s: 45, platform: "1"},
      {at: WEST, arrive: "07:52:30", dwell_s: 45, platform: "3"}]}
  - {name: "FE", stock: freight-75, category: freight, count: 3, every_s: 3600, calls: [
      {at: WEST, depart: "07:41", platform: "1"}, {at: ALDER, arrive: "07:47:30", depart: "07:48", platform: "2"},
      {at: BIRCH, platform: "1"}, {at: CEDAR, platform: "1"}, {at: DAMSON, platform: "1"},
      {at: ELM, arrive: "08:05", depart: "08:07", dwell_s: 30, platform: "2"},
      {at: EAST, arrive: "08:13:30", dwell_s: 45, platform: "3"}]}
  - {name: "FW", stock: freight-75, category: freight, count: 3, every_s: 3600, calls: [
      {at: EAST, depart: "07:39", platform: "1"}, {at: ELM, arrive: "07:45:30", depart: "07:46", platform: "2"},
      {at: DAMSON, platform: "1"}, {at: CEDAR, arrive: "07:56:30", depart: "07:57:30", dwell_s: 30, platform: "2"},
      {at: BIRCH, platform: "1"}, {at: ALDER, arrive: "08:08", depart: "08:09", dwell_s: 30, platform: "2"},
      {at: WEST, arrive: "08:15:30", dwell_s: 45, platform: "3"}]}
