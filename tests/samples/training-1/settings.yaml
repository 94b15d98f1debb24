format: 1
scenarios: [four-stations-loops]
levels: [3]
width: 8
steps: 0
warm_start: {rounds: 1, decisions: 600, updates: 300}
validation_episodes: 4
