label: gap
task: classification
files:
- {name: gap.csv, sha256: b1248f2a244f5a3f28a25f951ddc1696ae4dbda4714f501368599cf3bd03c430, path: gap.csv}
- {name: gap-labels.txt, sha256: cbaae17b22bd1fbc08f0f83a4032d8f115b943dfaa02d64565615bc0d2d86929, path: gap-labels.txt, holds: labels}
read: {format: table, version: 2}
shape: {rows: 12, inputs: 2}
split: {train: 9, test: 3}
scale: training-rows
seeded_as: file
