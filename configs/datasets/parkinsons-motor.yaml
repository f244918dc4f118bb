label: PD motor
task: regression
credit: Tsanas and Little; UCI Machine Learning Repository, CC BY 4.0
cite: [tsanas2010, kelly-uci]
files:
  - name: parkinsons_updrs.data
    sha256: f2c7d5025dec4e92e7feae367a5f7ccf58789a10ac6b54bdf15976c599f9dd39
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/parkinsons/telemonitoring/parkinsons_updrs.data
      - https://archive.ics.uci.edu/static/public/189/parkinsons+telemonitoring.zip
      - https://raw.githubusercontent.com/Felecort/parkinsons_kt/326bfcd454710fbfd5c5e6d5cef41ffe66531c21/parkinsons_updrs.data
      - https://cdn.jsdelivr.net/gh/Felecort/parkinsons_kt@326bfcd454710fbfd5c5e6d5cef41ffe66531c21/parkinsons_updrs.data
      - https://archive.softwareheritage.org/api/1/content/sha256:f2c7d5025dec4e92e7feae367a5f7ccf58789a10ac6b54bdf15976c599f9dd39/raw/
read:
  format: delimited
  delimiter: ","
  header: true
  target: motor_UPDRS
  inputs: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21]  # the voice measures
shape: {rows: 5875, inputs: 16}
split: {train: 4000, test: 1875}
