# N=3, c=0.99: the narrow phase delta, between beta2 and gamma3.
N: 3
c: 0.99
T: {start: 0.075, stop: 0.105, step: 0.0005}
