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
  - {name: XD, stock: express-125, category: express, count: 8, every_s: 900, calls: [{at: SOKEJN, pass: "07:00"}, {at: GTHM}, {at: NEWANG}, {at: CRLTOTL}]}
  - {name: XU, stock: express-125, category: express, count: 8, every_s: 900, calls: [{at: CRLTOTL, pass: "07:00"}, {at: NEWANG, dwell_s: 90}, {at: GTHM, dwell_s: 90}, {at: SOKEJN}]}
  - {name: RD, stock: dmu-90, count: 2, every_s: 3600, calls: [{at: SOKEJN, pass: "07:04"}, {at: GTHM, dwell_s: 60, platform: "4"}, {at: BOTESFD}]}
  - {name: RU, stock: dmu-90, count: 2, every_s: 3600, calls: [{at: BOTESFD, pass: "07:14"}, {at: GTHM, dwell_s: 60, platform: "4"}, {at: SOKEJN}]}
  - {name: SK, stock: dmu-75, count: 2, every_s: 3600, calls: [{at: BOTESFD, depart: "07:24"}, {at: GTHM, dwell_s: 240, platform: "3"}, {at: ANCASTR}]}
  - {name: AV, stock: dmu-75, count: 2, every_s: 3600, calls: [{at: ANCASTR, depart: "07:24"}, {at: ALNGNJN}, {at: BOTESFD}]}
  - {name: LE, stock: dmu-75, count: 4, every_s: 1800, calls: [{at: NWRKCAS, depart: "07:10"}, {at: CLHM, dwell_s: 45}]}
  - {name: LN, stock: dmu-75, count: 2, every_s: 3600, calls: [{at: CLHM, depart: "07:10"}, {at: NEWANG, dwell_s: 300}, {at: CLHM, dwell_s: 45}]}
  - {name: FD, stock: freight-75, category: freight, count: 3, every_s: 2700, calls: [{at: SOKEJN, pass: "07:08"}, {at: CRLTOTL}]}
