label: hidden
task: regression
files:
- {name: hidden.xlsx, sha256: d63459f96a4bf0dad7f9f8f3f9e327e0ba80c3142cd2a5327c0cb6e162d83741, path: hidden.xlsx}
read: {format: table, target: y}
shape: {rows: 12, inputs: 2}
split: {train: 9, test: 3}
scale: training-rows
seeded_as: file
