#!/usr/bin/env bash
# Draws the built-in scenes that the documentation shows.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --release
mkdir -p docs/images
for name in cyclide dive elements four-points infinity schemes symmedian; do
    target/release/massic render "$name" -o "docs/images/$name.png" --size 1280x800 --backend cpu
done
target/release/massic record growth -o docs/images/growth.gif --size 800x450 --fps 20 --backend cpu
