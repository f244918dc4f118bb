label: prices
task: regression
files:
- {name: made-up.csv, sha256: 608bd7270ff0477e5422be62ce2d1e3e98bd78545d3173e867da0eb88f1cf37b, path: made-up.csv}
read: {format: table, target: price}
shape: {rows: 40, inputs: 3}
split: {train: 30, test: 10}
scale: training-rows
seeded_as: file
