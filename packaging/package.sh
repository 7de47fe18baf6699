#!/usr/bin/env bash
# Makes target/dist/vested-VERSION-TARGET.tar.gz (.zip for Windows) and its .sha256.
#   packaging/package.sh [TARGET [BINARY]]
# TARGET is this machine's unless given. With BINARY, that is packed and nothing is built.
set -euo pipefail
binary=${2:+$(cd "$(dirname "$2")" && pwd)/$(basename "$2")}
cd "$(dirname "$0")/.."
target=${1:-$(rustc -vV | sed -n 's/^host: //p')}
version=$(sed -n 's/^version = "\(.*\)"\r*$/\1/p' Cargo.toml | head -1)
name=vested-$version-$target
program=vested
[[ $target != *windows* ]] || program=vested.exe

if [ -z "$binary" ]; then
    # Users need not install Microsoft's C runtime. A musl target is static already.
    [[ $target != *msvc ]] || export RUSTFLAGS="${RUSTFLAGS:-} -C target-feature=+crt-static"
    cargo build --release --locked --bin vested --target "$target"
    binary=${CARGO_TARGET_DIR:-target}/$target/release/$program
fi

checksum() {
    if command -v sha256sum >/dev/null; then sha256sum "$@"; else shasum -a 256 "$@"; fi
}

staged=target/dist/$name
rm -rf "$staged"
mkdir -p "$staged/docs"
cp "$binary" "$staged/$program"
cp README.md "$staged"
cp docs/*.md docs/*.png docs/*.py "$staged/docs"
[[ $target != *windows* ]] || awk '{ sub(/\r$/, ""); printf "%s\r\n", $0 }' packaging/launcher.cmd >"$staged/Open the books.cmd"
(cd "$staged" && checksum "$program" >SHA256SUMS)

cd target/dist
if [[ $target == *windows* ]]; then
    archive=$name.zip
    rm -f "$archive"
    if command -v 7z >/dev/null; then 7z a -tzip "$archive" "$name" >/dev/null; else python3 -m zipfile -c "$archive" "$name"; fi
else
    archive=$name.tar.gz
    tar -czf "$archive" "$name"
fi
checksum "$archive" >"$archive.sha256"
echo "target/dist/$archive"
