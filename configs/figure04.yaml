# N=2 at fixed entropy, which fixes the product of the weights: w12 w21 = 1 - exp(-S).
N: 2
c: [0.6, 0.8, 0.9, 0.95]
S: {start: -0.7, stop: 1.1, step: 0.01}
