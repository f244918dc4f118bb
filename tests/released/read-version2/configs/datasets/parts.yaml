label: parts
task: classification
files:
- {name: parts.mat, sha256: 632b8e076083ab877a8c6165171cc83652a59cca8e73d958afc90eac7bd34fa2, path: parts.mat}
read: {format: table, target: train_y, version: 2}
shape: {rows: 12, inputs: 2}
split: {train: 9, test: 3}
scale: training-rows
seeded_as: file
