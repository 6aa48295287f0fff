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

  # The files of a release, each installed and tried, in the system that tools/release is written for.
  release:
    if: startsWith(github.ref, 'refs/tags/') || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 60
    env:
      RUSTUP_TOOLCHAIN: 1.95.0
    steps:
      - uses: actions/checkout@v5
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
      - run: tools/release dist
      - run: tests/packages/run dist
      - uses: actions/upload-artifact@v6
        with:
          name: release
          path: dist/
          if-no-files-found: error

  # Only a Mac can link for macOS.
  macos:
    runs-on: macos-15
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Wheel
        run: |
          python -m pip install --constraint tests/requirements.txt maturin
          maturin build --release --locked --out dist
          python -m pip install dist/*.whl
          lpms stream 'sim:?motion=level' --count 100 | awk -v count=100 -f .ci/check_samples.awk
      - name: Archive of the libraries, the headers and the command
        run: |
          cmake -P install.cmake "$PWD/lpms"
          lpms/bin/lpms stream 'sim:?motion=level' --count 100 | awk -v count=100 -f .ci/check_samples.awk
          tar -czf dist/lpms-macos-arm64.tar.gz lpms
      - uses: actions/upload-artifact@v6
        with:
          name: macos
          path: dist/
          if-no-files-found: error
