# N=10, c=0.8: three branches compete near T = 0.107.
N: 10
c: 0.8
T: {start: 0.102, stop: 0.114, step: 0.0005}
