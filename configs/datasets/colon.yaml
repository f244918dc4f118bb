label: Colon
task: classification
credit: Alon et al., through LIBSVM (Chang and Lin); no licence known
cite: [alon1999, chang2011]
files:
  - name: colon-cancer.bz2
    sha256: 647eb57da9d5df273c8728a19033d80cf09bca70f4d35d1a2de5a281036bf35b
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/colon-cancer.bz2
      - https://raw.githubusercontent.com/cmd120/Graduation-Project/f8e40a750d74824eacaa85ab5c262b1185c07679/data/colon-cancer
      - https://cdn.jsdelivr.net/gh/cmd120/Graduation-Project@f8e40a750d74824eacaa85ab5c262b1185c07679/data/colon-cancer
      - https://archive.softwareheritage.org/api/1/content/sha256:647eb57da9d5df273c8728a19033d80cf09bca70f4d35d1a2de5a281036bf35b/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 62, inputs: 2000}
split: {train: 40, test: 22}
