label: W3a
task: classification
credit: Platt, through LIBSVM (Chang and Lin); no licence known
cite: [chang2011]
files:
  - name: w3a
    sha256: f050c32d3bd2f18eccbe3847cfe8a3ba9dae4de67d73236013c4a7b9afb48cc7
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/w3a
      - https://raw.githubusercontent.com/optsuite/O2O/4c571595ed50ea287ac662258850cd5b0f4d9f3e/dataset/w3a
      - https://cdn.jsdelivr.net/gh/optsuite/O2O@4c571595ed50ea287ac662258850cd5b0f4d9f3e/dataset/w3a
      - https://archive.softwareheritage.org/api/1/content/sha256:f050c32d3bd2f18eccbe3847cfe8a3ba9dae4de67d73236013c4a7b9afb48cc7/raw/
  - name: w3a.t
    part: test
    sha256: 623e195812435d3c54a0a87120ba9a927ed9771b1d29f9e35fdfa381416b2fb3
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/w3a.t
      - https://raw.githubusercontent.com/optsuite/O2O/4c571595ed50ea287ac662258850cd5b0f4d9f3e/dataset/w3a.t
      - https://cdn.jsdelivr.net/gh/optsuite/O2O@4c571595ed50ea287ac662258850cd5b0f4d9f3e/dataset/w3a.t
      - https://archive.softwareheritage.org/api/1/content/sha256:623e195812435d3c54a0a87120ba9a927ed9771b1d29f9e35fdfa381416b2fb3/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 49749, inputs: 300}
split: {train: 4912, test: 44837}
