# `make demo`: the phase diagram of five units.
N: 5
c: {start: 0.02, stop: 0.98, step: 0.04}
T: {start: 0.02, stop: 2, num: 40, spacing: log}
seed: 1
