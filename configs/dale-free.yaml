# The grid of dale.yaml with free weights, for what the law costs.
N: 5
c: {start: 0.05, stop: 0.95, step: 0.05}
T: {start: 0.02, stop: 2, num: 30, spacing: log}
