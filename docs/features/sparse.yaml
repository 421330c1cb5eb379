energy: absolute
samples: sparse.csv
c: {start: 0.75, stop: 0.99, num: 4}
T: {start: 0.2, stop: 0.6, num: 5}
