label: gone
task: regression
files:
- {name: gone.csv, sha256: 0c3a7966e85cf634b083564262e5349771378a600812823568e7ba1a0556e695, path: gone.csv}
read: {format: table, target: y, version: 3}
shape: {rows: 45, inputs: 5}
split: {train: 33, test: 12}
scale: training-rows
seeded_as: file
