label: Leukemia
task: classification
credit: Golub et al., through LIBSVM (Chang and Lin); no licence known
cite: [golub1999, chang2011]
files:
  - name: leu.bz2
    sha256: 95d1d089712937c6661d3beb218bcb02be5b0f7c17c13cbdbb19787b1fce87f8
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/leu.bz2
      - https://raw.githubusercontent.com/ksopyla/KMLib/b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/leu
      - https://cdn.jsdelivr.net/gh/ksopyla/KMLib@b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/leu
      - https://archive.softwareheritage.org/api/1/content/sha256:95d1d089712937c6661d3beb218bcb02be5b0f7c17c13cbdbb19787b1fce87f8/raw/
  - name: leu.t.bz2
    part: test
    sha256: f2f9116b8ed6f36ff5685174c904b5c93057b619e527f77d272bbf71b10244f6
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/leu.t.bz2
      - https://raw.githubusercontent.com/ksopyla/KMLib/b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/leu.t
      - https://cdn.jsdelivr.net/gh/ksopyla/KMLib@b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/leu.t
      - https://archive.softwareheritage.org/api/1/content/sha256:f2f9116b8ed6f36ff5685174c904b5c93057b619e527f77d272bbf71b10244f6/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 72, inputs: 7129}
split: {train: 38, test: 34}
