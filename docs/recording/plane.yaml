samples: recording.csv
drop_missing: true
c: {start: 0.4, stop: 1, num: 4}
T: {start: 0.6, stop: 2, num: 5}
