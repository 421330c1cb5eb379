# N=5, c=0.8 with no excitatory weights, also cooled and warmed slowly.
N: 5
c: 0.8
T:
  - {start: 0.005, stop: 1.5, num: 40, spacing: log}
  - {start: 0.112, stop: 0.144, step: 0.001}
  - 0.013
nonnegative: true
hysteresis: true
