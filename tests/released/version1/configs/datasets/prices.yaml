label: prices
task: regression
files:
- {name: made-up.csv, sha256: 69c008ab3ff6e9e12592ea141cdd6de8cb77cd1f6b45541f2a898e7f1405511b, path: made-up.csv}
read: {format: spreadsheet, target: price}
shape: {rows: 37, inputs: 5}
split: {train: 27, test: 10}
scale: training-rows
