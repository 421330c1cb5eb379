samples: recording.csv
c: [0.5, 0.9]
T: [0.3, 1, 2.5]
excitatory: [1]
mask: [[0, 1, 1], [1, 0, 1], [0, 1, 0]]
signs: [[0, 1, 0], [0, 0, 0], [0, 0, 0]]
effort: 0.5
