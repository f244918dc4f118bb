label: joined
task: classification
files:
- {name: joined.csv, sha256: 886bc1970265c2221b1e1d38e7ef4c696bc685d787b4e549ea0dc5dd50c38738, path: joined.csv}
read: {format: table, target: band}
shape: {rows: 12, inputs: 2}
split: {train: 9, test: 3}
scale: training-rows
seeded_as: file
