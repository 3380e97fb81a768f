#!/usr/bin/env bash
# Installs what the tests need on Debian and Ubuntu, and runs them. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

# A software Vulkan adapter, a virtual display, a way to click in it, what winit loads, ffmpeg, pgrep,
# other people's readers of PDF, DXF, OBJ and glTF, and a software OpenGL adapter.
packages=(mesa-vulkan-drivers libvulkan1 xvfb xdotool libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1 ffmpeg procps
    poppler-utils python3-ezdxf assimp-utils libegl1 libgl1-mesa-dri)

if command -v apt-get >/dev/null; then
    scripts/install-packages.sh "${packages[@]}"
elif [[ $(uname) == Linux ]]; then
    echo "The tests need your system's equivalents of: ${packages[*]}" >&2
fi

cargo test --locked --all-features "$@"
