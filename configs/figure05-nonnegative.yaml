# N=2: as figure05.yaml, with no excitatory weights.
N: 2
c: [0.6, 0.8, 0.95]
T: {start: 0.05, stop: 1.6, step: 0.01}
nonnegative: true
