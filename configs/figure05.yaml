# N=2: energy and weights against T. figure05-nonnegative.yaml is the other half.
N: 2
c: [0.6, 0.8, 0.95]
T: {start: 0.05, stop: 1.6, step: 0.01}
