correlation: covariance.csv
samples: recording.csv
T: [0.7, 1.4, 2.1]
