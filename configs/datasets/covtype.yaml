label: Covtype.binary
task: classification
credit: Blackard; UCI Machine Learning Repository, CC BY 4.0
cite: [blackard1999, kelly-uci]
files:
  - name: covtype.data.gz
    sha256: 0a9371cef7c964b5475d6053cc3e0894a5aa6f65ad1ed3ecb01c45aa96217945
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/covtype/covtype.data.gz
      - https://ndownloader.figshare.com/files/5976039
      - https://raw.githubusercontent.com/cmd120/Graduation-Project/f8e40a750d74824eacaa85ab5c262b1185c07679/data/covtype.data
      - https://archive.softwareheritage.org/api/1/content/sha256:0a9371cef7c964b5475d6053cc3e0894a5aa6f65ad1ed3ecb01c45aa96217945/raw/
read: {format: delimited, delimiter: ",", positive_class: "2"}
shape: {rows: 581012, inputs: 54}
split: {train: 300000, test: 280000}
