name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # Some of the ignored tests make user namespaces, which Ubuntu forbids by default.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run

  minimum-rust:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal
          cargo "+$version" check --locked --workspace

  linux-archives:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup target add aarch64-unknown-linux-gnu x86_64-unknown-linux-musl
      - run: .ci/archive linux-x64 linux-arm64 linux-musl-x64
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: target/corehost-*

  linux-smoke:
    needs: linux-archives
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, image: noble, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, image: noble, target: aarch64-unknown-linux-gnu }
          - { runner: ubuntu-24.04, image: alpine, target: x86_64-unknown-linux-musl }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: linux
      - run: tar -xzf corehost-*-${{ matrix.target }}.tar.gz
      - run: >-
          docker run --rm --volume "$PWD:/work" --workdir /work
          mcr.microsoft.com/dotnet/sdk:10.0-${{ matrix.image }}
          sh -c '.github/smoke corehost-*-${{ matrix.target }}'

  native:
    strategy:
      fail-fast: false
      matrix:
        runner: [windows-2025, macos-15]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: cargo test --locked --lib --package corehost-platform
      - run: .ci/archive
      - if: runner.os == 'Windows'
        run: 7z x target/corehost-*.zip
      - if: runner.os == 'macOS'
        run: tar -xzf target/corehost-*.tar.gz
      - run: .github/smoke corehost-*/
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: target/corehost-*

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [linux, minimum-rust, linux-smoke, native]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes corehost-*
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
