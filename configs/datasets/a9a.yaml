label: A9a
task: classification
credit: Becker and Kohavi; UCI Machine Learning Repository, CC BY 4.0; binarised by Platt
cite: [kelly-uci, chang2011]
files:
  - name: a9a
    sha256: f5d5ffd8d865ff41328e7ee043e4b020816914ff6843ff15b98905ddbedce906
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/a9a
      - https://raw.githubusercontent.com/zhengruifeng/SparkGBM/600ffe911864d746ec06940d98cd1232c4253bad/data/a9a
      - https://cdn.jsdelivr.net/gh/zhengruifeng/SparkGBM@600ffe911864d746ec06940d98cd1232c4253bad/data/a9a
      - https://archive.softwareheritage.org/api/1/content/sha256:f5d5ffd8d865ff41328e7ee043e4b020816914ff6843ff15b98905ddbedce906/raw/
  - name: a9a.t
    part: test
    sha256: 1f448a153f0320399a7e40836eb207655b0bde0f21fc941cc472193daa9f5de9
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/a9a.t
      - https://raw.githubusercontent.com/ksopyla/KMLib/b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/a9a.zip
      - https://cdn.jsdelivr.net/gh/ksopyla/KMLib@b524f1ea81d22c3f95703239973220c2e01d5386/KMLibUsageApp/Data/a9a.zip
      - https://archive.softwareheritage.org/api/1/content/sha256:1f448a153f0320399a7e40836eb207655b0bde0f21fc941cc472193daa9f5de9/raw/
read: {format: libsvm, first_index: 1}
shape: {rows: 48842, inputs: 123}
split: {train: 32561, test: 16281}
