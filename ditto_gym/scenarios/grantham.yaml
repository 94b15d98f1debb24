format: 1
name: grantham
description: Stoke Junction to Carlton, with the Nottingham to Sleaford line and Newark's flat crossing
# Down is north. docs/scenarios.md says which figures are sourced and which approximated.
corridor:
  speed_kmh: 201
  block_m: 1500
  profile:
    - {from_km: 161, to_km: 183, gradient_permille: -4}
    - {from_km: 160, to_km: 171, speed_kmh: 185}
    - {from_km: 194, to_km: 194.6, speed_kmh: 161}
  stations:
    - name: SOKEJN
      title: Stoke Junction
      km: 160.532
      platform_m: 0
      turnout_kmh: 113
      tracks:
        - {name: DS, direction: down, loop: true}
        - {name: DF, direction: down}
        - {name: UF, direction: up}
        - {name: US, direction: up, loop: true}
    - name: HGHDJN
      title: Highdyke Junction
      km: 163.469
      junction: true
      tracks: &two [{name: D, direction: down}, {name: U, direction: up}]
      onward:
        tracks:
          - {name: DS, direction: down, line: SL, speed_kmh: 129}
          - {name: DF, direction: down, line: FL}
          - {name: UF, direction: up, line: FL}
          - {name: US, direction: up, line: SL, speed_kmh: 129}
    - {name: GTHMSJN, title: Grantham South Junction, km: 169.001, junction: true, tracks: *two}
    - name: GTHM
      title: Grantham
      km: 169.746
      length_m: 400
      tracks:
        - {name: "4", loop: true, platform_m: 250, before: [DM, UM], after: [Nottingham, DM]}
        - {name: "3", loop: true, platform_m: 100, before: [], after: [Nottingham]}
        - {name: "2", direction: down, platform_m: 290, before: [DM], after: [DM, Nottingham]}
        - {name: "1", direction: up, platform_m: 290, before: [UM], after: [UM, Nottingham]}
    - {name: CLPLLP, title: Claypole loops, km: 185.125, loops: 1, length_m: 785, platform_m: 0}
    - name: NEWANG
      title: Newark North Gate
      km: 193.282
      length_m: 400
      platform_m: 255
      tracks:
        - {name: "1", direction: down, after: [DM]}
        - {name: "2", direction: up, after: [UM]}
        - {name: "3", loop: true, before: [UM, DM], after: [Curve, UM]}
    - name: NWRKFC
      title: Newark Flat Crossing
      km: 194.288
      junction: true
      tracks:
        - {name: DL, direction: down, before: [Castle], after: [Lincoln]}
        - {name: UL, direction: up, before: [Castle], after: [Lincoln]}
        - {name: D, direction: down, before: [DM], after: [DM]}
        - {name: U, direction: up, before: [UM], after: [UM]}
    - {name: CRLTOTL, title: Carlton loops, km: 202.757, loops: 1, length_m: 965, platform_m: 0}
  branches:
    - name: Nottingham
      leaves: GTHM
      speed_kmh: 97
      stations:
        - {name: GTHMNBJ, title: Nottingham Branch Junction, km: 170.9, junction: true}
        - {name: ALNGEJN, title: Allington East Junction, km: 175.2, junction: true}
        - {name: ALNGJN, title: Allington West Junction, km: 176.2, junction: true}
        - {name: BOTESFD, title: Bottesford, km: 181.4, length_m: 300}
    - name: Sleaford
      leaves: ALNGEJN
      side: right
      speed_kmh: 97
      stations:
        - {name: ALNGNJN, title: Allington North Junction, km: 176.4, junction: true}
        - {name: BRKSTEJ, title: Barkston East Junction, km: 182.4, junction: true}
        - {name: ANCASTR, title: Ancaster, km: 190.0, length_m: 300}
    - {name: Allington, leaves: ALNGJN, facing: true, joins: ALNGNJN, side: left, speed_kmh: 65, onward: {length_km: 1.2}}
    - name: Castle
      joins: NWRKFC
      speed_kmh: 80
      stations: [{name: NWRKCAS, title: Newark Castle, km: 193.0, length_m: 300}]
    - name: Lincoln
      leaves: NWRKFC
      side: right
      speed_kmh: 97
      stations:
        - {name: NWRKCEJ, title: Newark Crossing East Junction, km: 195.2, junction: true}
        - {name: CLHM, title: Collingham, km: 201.5, length_m: 300}
    - {name: Curve, leaves: NEWANG, joins: NWRKCEJ, side: right, tracks: single, speed_kmh: 40}
disturbances:
  late_entry: {probability: 0.35}
  long_dwell: {probability: 0.08, scale_s: 80}
  slow_running: {probability: 0.05, factor: 0.6}
  line_stop: {probability: 0.03}
  weak_traction: {probability: 0.03, scale_s: 440}
  speed_limit: {probability: 0.3, count: 2, speed_kmh: 65, scale_s: 880}
  blockage: {probability: 0.15}
trains:
  - {name: "1S03", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:00"}, {at: GTHM}, {at: NEWANG}, {at: CRLTOTL, pass: "07:14"}]}
  - {name: "1D04", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:08"}, {at: GTHM, arrive: "07:12", depart: "07:13:30", dwell_s: 90, platform: "2"},
      {at: NEWANG}, {at: CRLTOTL, pass: "07:25:30"}]}
  - {name: "1N05", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:14"}, {at: GTHM, arrive: "07:18", depart: "07:19:30", dwell_s: 90, platform: "2"},
      {at: NEWANG, arrive: "07:29", depart: "07:30:30", dwell_s: 90, platform: "1"}, {at: CRLTOTL, pass: "07:35"}]}
  - {name: "1S06", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:29"}, {at: GTHM}, {at: NEWANG}, {at: CRLTOTL, pass: "07:43"}]}
  - {name: "1H07", stock: diesel-125, category: express, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:34"}, {at: GTHM, arrive: "07:38", depart: "07:39:30", dwell_s: 90, platform: "2"},
      {at: NEWANG}, {at: CRLTOTL, pass: "07:52:30"}]}
  - {name: "1D08", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:41"}, {at: GTHM},
      {at: NEWANG, arrive: "07:52:30", depart: "07:54", dwell_s: 90, platform: "1"}, {at: CRLTOTL, pass: "07:58:30"}]}
  - {name: "1E11", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:02"}, {at: NEWANG}, {at: GTHM}, {at: SOKEJN, pass: "07:16"}]}
  - {name: "1A12", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:05"}, {at: NEWANG},
      {at: GTHM, arrive: "07:16:30", depart: "07:18", dwell_s: 90, platform: "1"}, {at: SOKEJN, pass: "07:22:30"}]}
  - {name: "1Y13", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:12"}, {at: NEWANG, arrive: "07:16", depart: "07:17:30", dwell_s: 90, platform: "2"},
      {at: GTHM, arrive: "07:27", depart: "07:28:30", dwell_s: 90, platform: "1"}, {at: SOKEJN, pass: "07:33"}]}
  - {name: "1E14", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:32"}, {at: NEWANG}, {at: GTHM}, {at: SOKEJN, pass: "07:46"}]}
  - {name: "1A15", stock: diesel-125, category: express, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:36"}, {at: NEWANG},
      {at: GTHM, arrive: "07:47:30", depart: "07:49", dwell_s: 90, platform: "1"}, {at: SOKEJN, pass: "07:55"}]}
  - {name: "1A16", stock: express-125, category: express, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:43"}, {at: NEWANG, arrive: "07:47", depart: "07:48:30", dwell_s: 90, platform: "2"},
      {at: GTHM}, {at: SOKEJN, pass: "08:00:30"}]}
  - {name: "4E41", stock: freight-75, category: freight, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:18", platform: DS}, {at: GTHM}, {at: NEWANG}, {at: CRLTOTL, pass: "07:41", platform: "3"}]}
  - {name: "4L42", stock: freight-75, category: freight, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:45", platform: "4"}, {at: NEWANG}, {at: GTHM}, {at: HGHDJN},
      {at: SOKEJN, pass: "08:12", platform: US}]}
  - {name: "6E43", stock: freight-60, category: freight, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:42:30", platform: DS}, {at: GTHM}, {at: NEWANG},
      {at: CRLTOTL, pass: "08:10:30", platform: "3"}]}
  - {name: "4L44", stock: freight-75, category: freight, count: 2, every_s: 3600, calls: [
      {at: CRLTOTL, pass: "07:14", platform: "4"}, {at: NEWANG}, {at: GTHM}, {at: HGHDJN},
      {at: SOKEJN, pass: "07:41", platform: US}]}
  - {name: "1R31", stock: dmu-90, category: regional, count: 2, every_s: 3600, calls: [
      {at: SOKEJN, pass: "07:01:30", platform: DS}, {at: GTHM, arrive: "07:06:30", depart: "07:07:30", platform: "4"},
      {at: BOTESFD, pass: "07:16"}]}
  - {name: "1L32", stock: dmu-90, category: regional, count: 2, every_s: 3600, calls: [
      {at: BOTESFD, pass: "07:11"}, {at: GTHM, arrive: "07:19", depart: "07:20", platform: "4"}, {at: HGHDJN},
      {at: SOKEJN, pass: "07:26", platform: US}]}
  - {name: "2S51", stock: dmu-75, category: commuter, count: 2, every_s: 3600, calls: [
      {at: BOTESFD, depart: "07:22"}, {at: GTHM, arrive: "07:31", depart: "07:35", dwell_s: 240, platform: "4"},
      {at: ANCASTR, arrive: "07:49:30", dwell_s: 45}]}
  - {name: "2N52", stock: dmu-75, category: commuter, count: 2, every_s: 3600, calls: [
      {at: ANCASTR, depart: "07:38"}, {at: GTHM, arrive: "07:52:30", depart: "07:56:30", dwell_s: 240, platform: "4"},
      {at: BOTESFD, arrive: "08:05:30", dwell_s: 45}]}
  - {name: "2S53", stock: dmu-75, category: regional, count: 2, every_s: 3600, calls: [
      {at: BOTESFD, pass: "07:46"}, {at: ALNGNJN}, {at: ANCASTR, pass: "07:59:30"}]}
  - {name: "2N54", stock: dmu-75, category: regional, count: 2, every_s: 3600, calls: [
      {at: ANCASTR, pass: "07:11"}, {at: ALNGNJN}, {at: BOTESFD, pass: "07:24:30"}]}
  - {name: "2L61", stock: dmu-75, category: commuter, count: 2, every_s: 3600, calls: [
      {at: NWRKCAS, depart: "07:07:30"}, {at: CLHM, arrive: "07:14:30", dwell_s: 45}]}
  - {name: "2L63", stock: dmu-75, category: commuter, count: 2, every_s: 3600, calls: [
      {at: NWRKCAS, depart: "07:39:30"}, {at: CLHM, arrive: "07:46:30", dwell_s: 45}]}
  - {name: "2D62", stock: dmu-75, category: commuter, count: 2, every_s: 3600, calls: [
      {at: CLHM, depart: "07:01"}, {at: NWRKCAS, arrive: "07:08", dwell_s: 45}]}
  - {name: "2D64", stock: dmu-75, category: commuter, count: 2, every_s: 3600, calls: [
      {at: CLHM, depart: "07:31:30"}, {at: NWRKCAS, arrive: "07:38:30", dwell_s: 45}]}
  - {name: "2T65", stock: dmu-75, category: commuter, count: 2, every_s: 3600, calls: [
      {at: CLHM, depart: "07:15"}, {at: NEWANG, arrive: "07:23:30", depart: "07:28:30", dwell_s: 300, platform: "3"},
      {at: CLHM, arrive: "07:37", dwell_s: 45}]}
  - {name: "6M46", stock: freight-60, category: freight, count: 2, every_s: 3600, calls: [
      {at: CLHM, pass: "07:48:30"}, {at: NWRKCAS, pass: "07:54:30"}]}
