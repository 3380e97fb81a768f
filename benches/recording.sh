#!/usr/bin/env bash
# What recording costs beyond drawing and encoding apart, and its memory at ten times the length.
# Needs ffmpeg, GNU time and 1 GB of temporary space. Arguments go to `massic record`.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo build --release
massic=${CARGO_TARGET_DIR:-target}/release/massic
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
export work

# Stand-ins for ffmpeg. The last argument is the file to write, after "file:".
stand_in() {
    printf '#!/usr/bin/env bash\nfile=${*: -1}\n%s\n' "$2" >"$work/$1"
    chmod +x "$work/$1"
}
stand_in keep 'cat >"$work/frames"; printf "%s\0" "${@:1:$#-1}" >"$work/arguments"; echo >"${file#file:}"'
stand_in discard 'cat >/dev/null; echo >"${file#file:}"'

# Prints the processor seconds, the elapsed seconds and the largest process's peak in kB.
measure() {
    command time -o "$work/time" -f '%U %S %e %M' "$@"
    awk '{ print $1 + $2, $3, $4 }' "$work/time"
}

record=("$massic" record weight-sweep -o "$work/film.mp4" --size 1280x720 "$@")
MASSIC_FFMPEG=$work/keep "${record[@]}"
mapfile -d '' arguments <"$work/arguments"
for _ in 1 2 3; do
    drawing=$(MASSIC_FFMPEG=$work/discard measure "${record[@]}")
    encoding=$(measure ffmpeg "${arguments[@]}" "$work/film.mp4" <"$work/frames")
    together=$(measure "${record[@]}")
    echo "$drawing $encoding $together" | awk '{
        printf "processor: drawing %.2f s, encoding %.2f s, recording %.2f s, ratio %.2f; elapsed ratio %.2f\n",
            $1, $4, $7, $7 / ($1 + $4), $8 / ($2 + $5) }'
done
for encoder in "$work/discard" ffmpeg; do
    short=$(MASSIC_FFMPEG=$encoder measure "${record[@]}" --fps 30)
    long=$(MASSIC_FFMPEG=$encoder measure "${record[@]}" --fps 300)
    echo "$short $long" | awk -v name="${encoder##*/}" '{
        printf "peak memory into %s: 270 frames %.0f MB, 2,700 frames %.0f MB, ratio %.2f\n", name, $3 / 1000, $6 / 1000, $6 / $3 }'
done
