label: DNA
task: classification
credit: Statlog, through LIBSVM (Chang and Lin); no licence known
cite: [chang2011]
files:
  - name: dna.scale
    sha256: 03d39477c5e48415e9cd18e006efc8f7a3b5c3deaee8289a72511c35070e3cfe
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/multiclass/dna.scale
      - https://raw.githubusercontent.com/cmd120/Graduation-Project/f8e40a750d74824eacaa85ab5c262b1185c07679/data/dna.scale
      - https://cdn.jsdelivr.net/gh/cmd120/Graduation-Project@f8e40a750d74824eacaa85ab5c262b1185c07679/data/dna.scale
      - https://archive.softwareheritage.org/api/1/content/sha256:03d39477c5e48415e9cd18e006efc8f7a3b5c3deaee8289a72511c35070e3cfe/raw/
  - name: dna.scale.t
    part: test
    sha256: d2eeed170e4e38ae2aba6aa4cd27a8ca4ecceb01a7751e8e509bb4e1a6bcef39
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/multiclass/dna.scale.t
      - https://raw.githubusercontent.com/cmd120/Graduation-Project/f8e40a750d74824eacaa85ab5c262b1185c07679/data/dna.scale.t
      - https://cdn.jsdelivr.net/gh/cmd120/Graduation-Project@f8e40a750d74824eacaa85ab5c262b1185c07679/data/dna.scale.t
      - https://archive.softwareheritage.org/api/1/content/sha256:d2eeed170e4e38ae2aba6aa4cd27a8ca4ecceb01a7751e8e509bb4e1a6bcef39/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 3186, inputs: 180}
split: {train: 1046, test: 1186}
