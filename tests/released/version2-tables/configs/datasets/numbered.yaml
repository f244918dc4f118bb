label: numbered
task: classification
files:
- {name: numbered.csv, sha256: 05f9e7dca42f5a7fdbf784423b6f1f3c50c97982b87acc21d1a7f163fd4e9dfa, path: numbered.csv}
read: {format: table, target: '-1'}
shape: {rows: 13, inputs: 3}
split: {train: 9, test: 4}
scale: training-rows
seeded_as: file
