label: Made-up numbers
task: regression
files:
  - name: toy.data
    sha256: b67bd5faafe85207c5344a29c6d5af89e9dde19643787d0e9cf2ef06618d1704
read: {format: delimited, delimiter: ","}
shape: {rows: 30, inputs: 2}
split: {train: 20, test: 10}
