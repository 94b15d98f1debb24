format: 1
method: m1
days: 2
requeue: keep
rules: {buffer_s: 10, platforms: 2}
