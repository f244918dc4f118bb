label: twelve
task: regression
files:
- {name: twelve.csv, sha256: 5557c38a6e01008f7c7f20ec6a33293bb7d98c98935a882d0a81832cb972de33, path: twelve.csv}
read: {format: table, target: class, version: 2}
shape: {rows: 24, inputs: 2}
split: {train: 18, test: 6}
scale: training-rows
seeded_as: file
