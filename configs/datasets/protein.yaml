label: Protein
task: classification
credit: Wang, through LIBSVM (Chang and Lin); no licence known
cite: [chang2011]
files:
  - name: protein.bz2
    download_md5: 13c4c05fe7bde951c6b3badbf549f0bf
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/multiclass/protein.bz2
  - name: protein.t.bz2
    part: test
    download_md5: bf94d04967234fc1f8ebf534e7678bb6
    urls:
      - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/multiclass/protein.t.bz2
read: {format: libsvm, first_index: 1}
shape: {rows: 24387, inputs: 357}
split: {train: 17766, test: 6621}
