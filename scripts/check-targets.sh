#!/usr/bin/env bash
# Runs `cargo check` for Windows and macOS, which needs their standard library but no linker.
set -euo pipefail
cd "$(dirname "$0")/.."

for target in x86_64-pc-windows-msvc aarch64-apple-darwin; do
    if [[ -d $(rustc --print target-libdir --target "$target") ]]; then
        cargo check --locked --target "$target"
    elif command -v apt-get >/dev/null && scripts/install-packages.sh rustc-web cargo-web rust-web-src; then
        # Debian's compiler comes with the source of its standard library. It gets a folder of its
        # own, so that the two compilers do not rebuild each other's work.
        RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo check --locked --target "$target" \
            -Zbuild-std --target-dir "${CARGO_TARGET_DIR:-target}/other-systems"
    else
        echo "Not checked: there is no standard library for $target. Try: rustup target add $target" >&2
    fi
done
