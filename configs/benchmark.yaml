# The headline benchmark. `make benchmark` runs it, and puts its table and picture in the README.
format: 1
title: The suite
scenarios: [ecml, grantham, single-track, four-stations-loops]
levels: [2, 3]
disturbances: [light, usual, severe]
episodes: 100
seed: 1000000
dispatchers:
  - random
  - fcfs
  - timetable
  - priority
  - most-delayed
  - overtake
  - cui
  # The three training seeds of configs/agent.yaml. Seed 1 is the shipped one.
  - {name: agent, runs: [benchmarks/agents/seed-0, agent, benchmarks/agents/seed-2]}
  - {name: agent-search, episodes: 30, disturbances: [usual]}
  - {name: rollout, episodes: 30, disturbances: [usual]}
  - {name: lns, episodes: 30, disturbances: [usual]}
  - {name: lns-hindsight, episodes: 15, disturbances: [usual]}
against: [random, fcfs, timetable, priority, most-delayed, overtake, cui]
pairs: [[agent, fcfs], [agent, lns], [agent-search, lns], [rollout, overtake]]
