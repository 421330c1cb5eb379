# For `lpcsweep stability`: where the symmetric solution turns unstable.
N: [2, 3, 4, 5, 10]
c: [{start: 0, stop: 0.98, step: 0.02}, 0.99]
