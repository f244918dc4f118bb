name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with: {python-version: "3.11", cache: pip, cache-dependency-path: constraints.txt}
      - run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends texlive-latex-base texlive-latex-recommended
      - run: make lint test test-slow
      - run: .ci/wheel .venv/bin/python

  scores:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with: {python-version: "3.11", cache: pip, cache-dependency-path: constraints.txt}
      - uses: actions/cache@v6
        with:
          path: datasets/cache/files
          key: data-${{ hashFiles('configs/datasets/*.yaml') }}
          restore-keys: data-
      # Without --strict, a publisher that is down costs its cells, not the build.
      - run: make check
