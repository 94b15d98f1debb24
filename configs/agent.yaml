# The shipped weights are those of seed 1, which does best on the validation days:
#   ditto-gym train --config configs/agent.yaml --seeds 3 --workers 3 --out runs/agent
format: 1
# The suite is named again, to outweigh the generated networks.
scenarios: [ecml, ecml, ecml, grantham, grantham, single-track, single-track, four-stations-loops]
levels: [2, 3]
generated: 3
seed: 0
width: 64
warm_start: {rounds: 7, decisions: 20000, updates: 2000}
steps: 150000
learning_rate: 0.0001
num_envs: 66
validations: 2
validation_episodes: 32
