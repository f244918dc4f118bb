name: Data addresses

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  fetch:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with: {python-version: "3.11", cache: pip, cache-dependency-path: constraints.txt}
      - run: pip install -c constraints.txt .
      # Naming the shell turns on pipefail, so a file that is down to one source fails the job.
      - run: python .github/check_addresses.py | tee -a "$GITHUB_STEP_SUMMARY"
        shell: bash
