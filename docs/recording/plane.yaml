samples: recording.csv
drop_missing: true
c: {start: 0.7, stop: 1, num: 3}
T: {start: 0.06, stop: 2, num: 8, spacing: log}
