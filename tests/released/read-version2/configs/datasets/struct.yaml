label: struct
task: regression
files:
- {name: struct.mat, sha256: cabdd093f2b9c3b6e35830ccc77195d83a4fed9eb4838dec7e6a5a7e64bf6970, path: struct.mat}
read: {format: table, target: '-1', version: 2}
shape: {rows: 12, inputs: 2}
split: {train: 9, test: 3}
scale: training-rows
seeded_as: file
