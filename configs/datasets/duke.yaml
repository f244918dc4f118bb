label: Duke
task: classification
credit: West et al., through LIBSVM (Chang and Lin); no licence known
cite: [west2001, chang2011]
files:
  - name: duke.bz2
    sha256: bf4e619c4b6b4b934164dfd860f323dddd777e75ada05f162b5c4d537e76b7b2
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/duke.bz2
      - https://raw.githubusercontent.com/ksopyla/KMLib/b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/duke
      - https://cdn.jsdelivr.net/gh/ksopyla/KMLib@b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/duke
      - https://archive.softwareheritage.org/api/1/content/sha256:bf4e619c4b6b4b934164dfd860f323dddd777e75ada05f162b5c4d537e76b7b2/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 44, inputs: 7129}
split: {train: 29, test: 15}
