label: Mnist
task: classification
credit: LeCun, Cortes and Burges; no licence known
cite: [lecun1998]
files:
  - name: train-images-idx3-ubyte.gz
    sha256: ba891046e6505d7aadcbbe25680a0738ad16aec93bde7f9b65e87a2fc25776db
    urls:
      - https://ossci-datasets.s3.amazonaws.com/mnist/train-images-idx3-ubyte.gz
      - https://storage.googleapis.com/cvdf-datasets/mnist/train-images-idx3-ubyte.gz
  - name: train-labels-idx1-ubyte.gz
    holds: labels
    sha256: 65a50cbbf4e906d70832878ad85ccda5333a97f0f4c3dd2ef09a8a9eef7101c5
    urls:
      - https://ossci-datasets.s3.amazonaws.com/mnist/train-labels-idx1-ubyte.gz
      - https://storage.googleapis.com/cvdf-datasets/mnist/train-labels-idx1-ubyte.gz
  - name: t10k-images-idx3-ubyte.gz
    part: test
    sha256: 0fa7898d509279e482958e8ce81c8e77db3f2f8254e26661ceb7762c4d494ce7
    urls:
      - https://ossci-datasets.s3.amazonaws.com/mnist/t10k-images-idx3-ubyte.gz
      - https://storage.googleapis.com/cvdf-datasets/mnist/t10k-images-idx3-ubyte.gz
  - name: t10k-labels-idx1-ubyte.gz
    part: test
    holds: labels
    sha256: ff7bcfd416de33731a308c3f266cc351222c34898ecbeaf847f06e48f7ec33f2
    urls:
      - https://ossci-datasets.s3.amazonaws.com/mnist/t10k-labels-idx1-ubyte.gz
      - https://storage.googleapis.com/cvdf-datasets/mnist/t10k-labels-idx1-ubyte.gz
read: {format: idx}  # the first 780 pixels, as in LIBSVM's form
shape: {rows: 70000, inputs: 780}
split: {train: 40000, test: 30000}
