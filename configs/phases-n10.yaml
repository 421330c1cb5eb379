# N=10: the whole phase diagram. It has its own target: `make phases-n10`.
N: 10
c: [0.02, {start: 0.05, stop: 0.95, step: 0.05}, 0.98]
T: {start: 0.02, stop: 2.2, num: 40, spacing: log}
