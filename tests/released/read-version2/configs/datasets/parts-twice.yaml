label: parts-twice
task: classification
files:
- {name: parts.mat, sha256: 632b8e076083ab877a8c6165171cc83652a59cca8e73d958afc90eac7bd34fa2, path: parts.mat}
- {name: parts.mat, sha256: 632b8e076083ab877a8c6165171cc83652a59cca8e73d958afc90eac7bd34fa2, path: parts.mat, part: test}
read: {format: table, target: train_y, version: 2}
shape: {rows: 24, inputs: 2}
split: {train: 12, test: 12, order: publisher}
scale: training-rows
seeded_as: file
