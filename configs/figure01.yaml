# N=2: the phase diagram, with its tricritical point at c = 2/3.
N: 2
c: [{start: 0.02, stop: 0.98, step: 0.02}, 0.99]
T: [{start: 0.05, stop: 2.2, step: 0.05}, {start: 0.5, stop: 0.95, step: 0.025}]
