label: California house
task: regression
credit: Pace and Barry; CC BY 4.0
cite: [pace1997]
files:
  - name: cal_housing.data
    sha256: a2b44dcc7e1c9091b43c4f458b25cbd1f7e8068d08edd26bc4703108d3fa6214
    urls:
      - https://ndownloader.figshare.com/files/5976036
      - https://www.dcc.fc.up.pt/~ltorgo/Regression/cal_housing.tgz
      - https://raw.githubusercontent.com/felipemaiapolo/master_thesis/4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/cal_housing.data
      - https://cdn.jsdelivr.net/gh/felipemaiapolo/master_thesis@4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/cal_housing.data
      - https://archive.softwareheritage.org/api/1/content/sha256:a2b44dcc7e1c9091b43c4f458b25cbd1f7e8068d08edd26bc4703108d3fa6214/raw/
read: {format: delimited, delimiter: ","}
shape: {rows: 20640, inputs: 8}
split: {train: 16000, test: 4000}
