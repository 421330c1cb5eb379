# N=5, c=0.8: E(T), and a closer grid around the jump near T = 0.1383.
N: 5
c: 0.8
T:
  - {start: 0.02, stop: 1.4, step: 0.02}
  - {start: 0.125, stop: 0.152, step: 0.001}
