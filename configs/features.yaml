# A uniform feature under the absolute energy, for `make features`.
energy: absolute
feature: uniform
N: 10
c: [{start: 0.93, stop: 0.995, num: 19}, 0.999]
T: {start: 0.6, stop: 2.5, num: 40, spacing: log}
