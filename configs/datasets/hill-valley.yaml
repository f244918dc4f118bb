label: Hill Valley
task: classification
credit: Graham and Oppacher; UCI Machine Learning Repository, CC BY 4.0
cite: [kelly-uci]
files:
  - name: Hill_Valley_with_noise_Training.data
    sha256: 65bb49be0f8fd8219ab71830365674eb390935af77ce747dcbebfa081d162982
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/hill-valley/Hill_Valley_with_noise_Training.data
      - https://archive.ics.uci.edu/static/public/166/hill+valley.zip
      - https://raw.githubusercontent.com/aimclub/FEDOT/8990f28b0664c99f7eb2fddcee3931151fe16e79/examples/data/Hill_Valley_with_noise_Training.data
      - https://cdn.jsdelivr.net/gh/aimclub/FEDOT@8990f28b0664c99f7eb2fddcee3931151fe16e79/examples/data/Hill_Valley_with_noise_Training.data
      - https://archive.softwareheritage.org/api/1/content/sha256:65bb49be0f8fd8219ab71830365674eb390935af77ce747dcbebfa081d162982/raw/
  - name: Hill_Valley_with_noise_Testing.data
    part: test
    sha256: ec45dfcc507a2a5f43d4de774aef6153ff0a0306347e4bdb5c022e71481cb3ca
    urls:
      - https://archive.ics.uci.edu/ml/machine-learning-databases/hill-valley/Hill_Valley_with_noise_Testing.data
      - https://archive.ics.uci.edu/static/public/166/hill+valley.zip
      - https://raw.githubusercontent.com/aimclub/FEDOT/8990f28b0664c99f7eb2fddcee3931151fe16e79/examples/data/Hill_Valley_with_noise_Testing.data
      - https://cdn.jsdelivr.net/gh/aimclub/FEDOT@8990f28b0664c99f7eb2fddcee3931151fe16e79/examples/data/Hill_Valley_with_noise_Testing.data
      - https://archive.softwareheritage.org/api/1/content/sha256:ec45dfcc507a2a5f43d4de774aef6153ff0a0306347e4bdb5c022e71481cb3ca/raw/
read: {format: delimited, delimiter: ",", header: true}
shape: {rows: 1212, inputs: 100}
split: {train: 606, test: 606}
