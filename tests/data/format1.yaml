# The config of format1.h5. Keep that file as it is: it stands for those that users already have.
N: 2
c: [0.5, 0.65, 0.8]
T: {start: 0.3, stop: 1.8, num: 6}
seed: 7
hysteresis: true
branches: 4
