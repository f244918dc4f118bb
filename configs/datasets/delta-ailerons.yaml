label: Delta ailerons
task: regression
credit: Camacho, through Luis Torgo's collection; no licence known
cite: [torgo-data]
files:
  - name: delta_ailerons.data
    sha256: 9c05c7b8b3b8008cfaaecef9e67561b67e8b0a41f0d98523751e24a0212f97d1
    urls:
      - https://www.dcc.fc.up.pt/~ltorgo/Regression/delta_ailerons.tgz
      - https://raw.githubusercontent.com/felipemaiapolo/master_thesis/4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/delta_ailerons.data
      - https://cdn.jsdelivr.net/gh/felipemaiapolo/master_thesis@4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/delta_ailerons.data
      - https://archive.softwareheritage.org/api/1/content/sha256:9c05c7b8b3b8008cfaaecef9e67561b67e8b0a41f0d98523751e24a0212f97d1/raw/
read: {format: delimited}
shape: {rows: 7129, inputs: 5}
split: {train: 3000, test: 4129}
