label: Machine CPU
task: regression
credit: Ein-Dor and Feldmesser; UCI Machine Learning Repository, CC BY 4.0
cite: [kelly-uci]
files:
  - name: machine.data
    sha256: c95f0e52fb8381a14a24aa7e9f4b50f72a08639ecfd8cc619ab779919dbd448b
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/cpu-performance/machine.data
      - https://archive.ics.uci.edu/static/public/29/computer+hardware.zip
      - https://raw.githubusercontent.com/jazzsajan/LinearRegModel/3a54ea63b846d359ed861d121a69452842a8f4fd/machine.data
      - https://cdn.jsdelivr.net/gh/jazzsajan/LinearRegModel@3a54ea63b846d359ed861d121a69452842a8f4fd/machine.data
      - https://archive.softwareheritage.org/api/1/content/sha256:c95f0e52fb8381a14a24aa7e9f4b50f72a08639ecfd8cc619ab779919dbd448b/raw/
read:
  format: delimited
  delimiter: ","
  target: 8
  inputs: [2, 3, 4, 5, 6, 7]  # column 9 is an estimate of the target
shape: {rows: 209, inputs: 6}
split: {train: 100, test: 109}
