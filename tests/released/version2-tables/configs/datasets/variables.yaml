label: variables
task: regression
files:
- {name: variables.mat, sha256: 188fa932d8dc5670a90aca49d585956b3af36f1204d23ecb7d0a6a121ff6212c, path: variables.mat}
read: {format: table, target: '-1', sheet: features}
shape: {rows: 12, inputs: 2}
split: {train: 9, test: 3}
scale: training-rows
seeded_as: file
