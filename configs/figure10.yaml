# N=3: the phase diagram. Figure 9 starts from it too.
N: 3
c: [{start: 0.02, stop: 0.98, step: 0.02}, 0.99]
T: {start: 0.02, stop: 2.2, num: 50, spacing: log}
