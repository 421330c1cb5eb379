N: 2
c: 0.8
S: {start: -1.2, stop: 0.6, num: 10}
floor: 0.001
restarts: 8
