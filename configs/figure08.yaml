# N=5, c=0.6 at fixed entropy, with a closer grid where the two jumps in T lie.
N: 5
c: 0.6
S:
  - {start: -10, stop: 1, step: 0.1}
  - {start: -4.5, stop: -4, step: 0.02}
  - {start: -6.44, stop: -6.39, step: 0.005}
