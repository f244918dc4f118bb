label: Puma
task: regression
credit: DELVE, through Luis Torgo's collection; no licence known
cite: [torgo-data]
files:
  - name: puma8NH.data
    sha256: 6d6b75dfec55fc70ccc331bb510774c27ea515257c587dd2936ead48788464ac
    urls:
      - https://www.dcc.fc.up.pt/~ltorgo/Regression/puma8NH.tgz
      - https://raw.githubusercontent.com/felipemaiapolo/master_thesis/4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/puma8NH.data
      - https://cdn.jsdelivr.net/gh/felipemaiapolo/master_thesis@4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/puma8NH.data
      - https://archive.softwareheritage.org/api/1/content/sha256:6d6b75dfec55fc70ccc331bb510774c27ea515257c587dd2936ead48788464ac/raw/
  - name: puma8NH.test
    part: test
    sha256: d71ad61888e116ade05b29de431c943f972b8f6a6b9efb5e9316266b32ceb8a3
    urls:
      - https://www.dcc.fc.up.pt/~ltorgo/Regression/puma8NH.tgz
      - https://raw.githubusercontent.com/felipemaiapolo/master_thesis/4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/puma8NH.test
      - https://cdn.jsdelivr.net/gh/felipemaiapolo/master_thesis@4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/puma8NH.test
      - https://archive.softwareheritage.org/api/1/content/sha256:d71ad61888e116ade05b29de431c943f972b8f6a6b9efb5e9316266b32ceb8a3/raw/
read: {format: delimited}
shape: {rows: 8192, inputs: 8}
split: {train: 4500, test: 3692}
