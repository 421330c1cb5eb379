# `make dale`: five units under Dale's law, of which two only excite and three only inhibit.
N: 5
excitatory: [1, 2]
c: {start: 0.05, stop: 0.95, step: 0.05}
T: {start: 0.02, stop: 2, num: 30, spacing: log}
