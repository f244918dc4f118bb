label: USPS
task: classification
credit: LeCun et al.; no licence known
cite: [lecun1989]
files:
  - name: zip.train.gz
    sha256: abc9f5c75b997cabe66b5d01727d5a681c69298e1641a8d37b55433a52129dc0
    urls:
      - https://hastie.su.domains/ElemStatLearn/datasets/zip.train.gz
      - https://raw.githubusercontent.com/nami-zhang/DS-5460-HW4/79d8643a3d4253e306aa272096bdf3b4de8aa6ab/zip.train.gz
      - https://cdn.jsdelivr.net/gh/nami-zhang/DS-5460-HW4@79d8643a3d4253e306aa272096bdf3b4de8aa6ab/zip.train.gz
  - name: zip.test.gz
    part: test
    sha256: 6bde17b4f1cd68e0630cd2751d6495b5795d9165ab2dc4a0be8b7002b732f4cc
    urls:
      - https://hastie.su.domains/ElemStatLearn/datasets/zip.test.gz
      - https://raw.githubusercontent.com/nami-zhang/DS-5460-HW4/79d8643a3d4253e306aa272096bdf3b4de8aa6ab/zip.test.gz
      - https://cdn.jsdelivr.net/gh/nami-zhang/DS-5460-HW4@79d8643a3d4253e306aa272096bdf3b4de8aa6ab/zip.test.gz
read: {format: delimited, target: 0}
shape: {rows: 9298, inputs: 256}
split: {train: 7291, test: 2007}
