name: build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  # The real captures are not in the repository. With CI set, a test that lacks them fails; without
  # it, the test prints that it was skipped.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-2025, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - name: Every linter and every language's suite
        if: runner.os == 'Linux'
        run: env -u CI tests/run && env -u CI tests/run rest
      - name: The Rust and Python suites
        if: runner.os != 'Linux'
        run: |
          unset CI
          cargo test --locked --no-fail-fast
          python -m pip install --constraint tests/requirements.txt . pytest pytest-timeout
          python -m pytest

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An archive needs the glibc it was built on or a later one, hence the older system.
          - os: ubuntu-22.04
            name: linux-x86_64
            archive: tar.gz
            wheel-options: --zig --compatibility manylinux2014
          - os: windows-2025
            name: windows-x86_64
            archive: zip
          - os: macos-15
            name: macos-arm64
            archive: tar.gz
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Wheel
        run: |
          python -m pip install --constraint tests/requirements.txt maturin ziglang==0.17.1
          maturin build --release --locked --out dist ${{ matrix.wheel-options }}
          python -m pip install dist/*.whl
          lpms stream 'sim:?motion=level' --count 100 | awk -v count=100 -f .ci/check_samples.awk
      - name: Archive of the libraries, the headers and the command
        env:
          FOLDER: lpms-${{ matrix.name }}
        run: |
          cmake -S . -B build -DCMAKE_BUILD_TYPE=Release
          cmake --build build --config Release
          cmake --install build --config Release --prefix "$FOLDER"
          "$FOLDER/bin/lpms" stream 'sim:?motion=level' --count 100 | awk -v count=100 -f .ci/check_samples.awk
          cmake -E tar ${{ matrix.archive == 'zip' && 'cf' || 'czf' }} "dist/$FOLDER.${{ matrix.archive }}" \
            --format=${{ matrix.archive == 'zip' && 'zip' || 'gnutar' }} "$FOLDER"
      - uses: actions/upload-artifact@v6
        with:
          name: lpms-${{ matrix.name }}
          path: dist/
          if-no-files-found: error
