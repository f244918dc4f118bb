label: Auto MPG
task: regression
credit: Quinlan; UCI Machine Learning Repository, CC BY 4.0
cite: [kelly-uci]
files:
  - name: auto-mpg.data
    sha256: 48b830e11feee5572525f8f1691ddb9d38d3d7b7063edcd8fca672c2a5e17d8d
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/auto-mpg/auto-mpg.data
      - https://archive.ics.uci.edu/static/public/9/auto+mpg.zip
      - https://raw.githubusercontent.com/edwibedi/Auto-MPG/afe3e439b97853b4d5f8a4bbf12b7f0343f7d981/auto-mpg.data
      - https://cdn.jsdelivr.net/gh/edwibedi/Auto-MPG@afe3e439b97853b4d5f8a4bbf12b7f0343f7d981/auto-mpg.data
      - https://archive.softwareheritage.org/api/1/content/sha256:48b830e11feee5572525f8f1691ddb9d38d3d7b7063edcd8fca672c2a5e17d8d/raw/
read:
  format: delimited
  target: 0
  inputs: [1, 2, 3, 4, 5, 6, 7]  # column 8 is the car's name
  missing: "?"  # drops 6 rows
shape: {rows: 392, inputs: 7}
split: {train: 200, test: 192}
