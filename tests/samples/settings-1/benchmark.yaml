format: 1
title: A sample
scenarios: [four-stations-loops]
levels: [3]
disturbances: [light]
drivers: [eco]
episodes: 3
seed: 5
dispatchers: [fcfs, {name: rules, runs: [priority, overtake], episodes: 2}]
against: [fcfs]
pairs: [[rules, fcfs]]
