# N=5: the phase diagram.
N: 5
c: [{start: 0.02, stop: 0.98, step: 0.02}, 0.99]
T: {start: 0.02, stop: 2, num: 100, spacing: log}
