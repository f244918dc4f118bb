label: Mushrooms
task: classification
credit: Schlimmer; UCI Machine Learning Repository, CC BY 4.0; in LIBSVM's form (Chang and Lin)
cite: [kelly-uci, chang2011]
files:
  - name: mushrooms
    sha256: f39a4eb628dc61a7d43760815b061c9e497aa728ce1ad8bde57a09ef6043b538
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/mushrooms
      - https://raw.githubusercontent.com/optsuite/O2O/4c571595ed50ea287ac662258850cd5b0f4d9f3e/dataset/mushrooms
      - https://cdn.jsdelivr.net/gh/optsuite/O2O@4c571595ed50ea287ac662258850cd5b0f4d9f3e/dataset/mushrooms
      - https://archive.softwareheritage.org/api/1/content/sha256:f39a4eb628dc61a7d43760815b061c9e497aa728ce1ad8bde57a09ef6043b538/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 8124, inputs: 112}
split: {train: 4000, test: 4122}
