energy: absolute
feature: [1, 1, 1]
c: [0.98, 0.99]
T: [0.85, 1.2]
