label: Abalone
task: regression
credit: Nash et al.; UCI Machine Learning Repository, CC BY 4.0
cite: [kelly-uci]
files:
  - name: abalone.data
    sha256: de37cdcdcaaa50c309d514f248f7c2302a5f1f88c168905eba23fe2fbc78449f
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/abalone/abalone.data
      - https://archive.ics.uci.edu/static/public/1/abalone.zip
      - https://raw.githubusercontent.com/felipemaiapolo/master_thesis/4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/abalone.data
      - https://cdn.jsdelivr.net/gh/felipemaiapolo/master_thesis@4a45d2a31a6036096c87d51cec97f9d7006b11fe/open_datasets/abalone.data
      - https://archive.softwareheritage.org/api/1/content/sha256:de37cdcdcaaa50c309d514f248f7c2302a5f1f88c168905eba23fe2fbc78449f/raw/
read:
  format: delimited
  delimiter: ","
  codes: {0: {M: 1, F: 2, I: 3}}
shape: {rows: 4177, inputs: 8}
split: {train: 3000, test: 1177}
