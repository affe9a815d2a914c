# Not yet run: this file has only been checked with actionlint. See docs/installing.md.
name: Build and test

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  checks:
    name: Every check, on Linux
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # pip clones this checkout, to try a git URL.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - name: Install the libraries that Qt needs
        run: |
          sudo apt-get update
          awk '!/^#/ { print $2 }' installers/debian/libraries.txt | xargs sudo apt-get install --yes
      - run: .ci/run

  windows-tests:
    name: The tests, on Windows
    runs-on: windows-2022
    timeout-minutes: 45
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python run.py test

  installers:
    name: Build both installers
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - name: Install the build tools
        run: |
          sudo apt-get update
          sudo apt-get install --yes binutils gcc-mingw-w64-x86-64-win32 icoutils librsvg2-bin nsis
      - run: installers/build deb
      - run: installers/build windows
      - uses: actions/upload-artifact@v4
        with:
          name: installers
          path: dist/
          compression-level: 0
          if-no-files-found: error

  debian-package:
    name: Install on Debian
    needs: installers
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      matrix:
        suite: [bookworm, trixie]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: installers
          path: dist
      - run: sha256sum --check SHA256SUMS
        working-directory: dist
      - run: sudo apt-get update && sudo apt-get install --yes debootstrap debian-archive-keyring
      - run: sudo installers/test-deb dist/*.deb ${{ matrix.suite }}

  windows-installer:
    name: Install on Windows
    needs: installers
    runs-on: windows-2022
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v4
        with:
          name: installers
          path: dist
      - run: python installers/trials/windows.py (Get-Item dist/*-setup.exe).FullName
