label: Fried
task: regression
credit: Friedman, through Luis Torgo's collection; no licence known
cite: [friedman1991, torgo-data]
files:
  - name: fried_delve.data
    sha256: cb345ad1cd7aeb5947f48f1eaae116874451b61d6b14099dec4c220e6cb63a85
    urls:
      - https://www.dcc.fc.up.pt/~ltorgo/Regression/fried.tar.gz
      - https://raw.githubusercontent.com/felipemaiapolo/master_thesis/4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/fried_delve.data
      - https://raw.githubusercontent.com/ldv1/LinXGBoost/0166fb3682a0e534c54aea0559186fee26192d6f/fried_delve.data
      - https://cdn.jsdelivr.net/gh/felipemaiapolo/master_thesis@4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/fried_delve.data
      - https://cdn.jsdelivr.net/gh/ldv1/LinXGBoost@0166fb3682a0e534c54aea0559186fee26192d6f/fried_delve.data
      - https://archive.softwareheritage.org/api/1/content/sha256:cb345ad1cd7aeb5947f48f1eaae116874451b61d6b14099dec4c220e6cb63a85/raw/
read: {format: delimited}
shape: {rows: 40768, inputs: 10}
split: {train: 20768, test: 20000}
