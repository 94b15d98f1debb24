# Timetable, driving and dispatching together. `make benchmark` makes the second timetable first.
format: 1
title: The other baselines, on the East Coast Main Line
scenarios: [ecml, runs/ecml-robust.yaml]
levels: [2]
drivers: [null, eco]
episodes: 100
seed: 1000000
dispatchers: [fcfs, cui, agent]
