# The shipped weights:
#   ditto-gym train --config configs/agent.yaml --out runs/agent
#   cp runs/agent/weights.npz agents/ditto_agents/
format: 1
# The suite is named twice, to outweigh the generated networks.
scenarios: [ecml, grantham, single-track, four-stations-loops, ecml, grantham, single-track, four-stations-loops]
levels: [2, 3]
generated: 5
seed: 0
warm_start: {rounds: 8, decisions: 26000, updates: 2500}
steps: 1500000
learning_rate: 0.0002
num_envs: 78
validations: 6
validation_episodes: 24
