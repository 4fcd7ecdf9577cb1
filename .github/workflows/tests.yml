name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  # PyTorch's CPU builds. On Linux, PyPI has only that for CUDA, of several GB.
  PIP_FIND_LINKS: https://download.pytorch.org/whl/cpu/torch/

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11"]
        include:
          - os: ubuntu-latest
            python: "3.13"
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      # Not through make, whose paths are those of Linux and macOS.
      - run: python -m pip install --editable ".[test]"
      - run: python -m pytest --numprocesses auto

  make:
    strategy:
      fail-fast: false
      matrix:
        target: [lint, test-oldest, demo, docs]
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      PYLOPS_ZOEPPRITZ_QUICK: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make ${{ matrix.target }}
