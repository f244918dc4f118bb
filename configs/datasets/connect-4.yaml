label: Connect-4
task: classification
credit: Tromp; UCI Machine Learning Repository, CC BY 4.0; in LIBSVM's form (Chang and Lin)
cite: [kelly-uci, chang2011]
files:
  - name: connect-4
    sha256: 6fd5ca7fb3d027ab19412a3ee4af7f9198a699064bc478cfc915b208a7addcac
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/multiclass/connect-4
      - https://raw.githubusercontent.com/cmd120/Graduation-Project/f8e40a750d74824eacaa85ab5c262b1185c07679/data/connect-4
      - https://cdn.jsdelivr.net/gh/cmd120/Graduation-Project@f8e40a750d74824eacaa85ab5c262b1185c07679/data/connect-4
      - https://archive.softwareheritage.org/api/1/content/sha256:6fd5ca7fb3d027ab19412a3ee4af7f9198a699064bc478cfc915b208a7addcac/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 67557, inputs: 126}
split: {train: 50000, test: 17557}
