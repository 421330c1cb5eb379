N: 3
c: 0.8
T: {start: 0.3, stop: 1.5, num: 5}
nonnegative: true
hysteresis: true
seed: 3
