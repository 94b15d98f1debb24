# ditto-gym timetable ecml --config configs/robust-ecml.yaml --out runs/ecml-robust.yaml
format: 1
method: lns
iterations: 4000
linear: false
seconds: 3600  # Only a cap: the iterations end first, so the result is always the same.
seed: 0
days: 100
max_weight: 0  # The environments charge every minute alike.
rules:
  window_s: 600
  stretch: 0  # Every train keeps its journey time.
