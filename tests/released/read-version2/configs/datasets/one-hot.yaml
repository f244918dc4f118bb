label: one-hot
task: classification
files:
- {name: rows.txt, sha256: 5a01cf34b09e6df8f3bb37232519e745bcfbeef9eeb8660042266e4617fa8778, path: rows.txt}
- {name: one-hot.txt, sha256: 0964d25a5aa812cbccc9d083f2609e14aad6ec1cb941908a11af85d32da3f442, path: one-hot.txt, holds: labels}
read: {format: table, target: '0', version: 2}
shape: {rows: 12, inputs: 2}
split: {train: 9, test: 3}
scale: training-rows
seeded_as: file
