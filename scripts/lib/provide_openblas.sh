# Sourced with $root set. Fetches OpenBLAS into .tools/lib where the machine has none. A failure
# leaves .tools/no-openblas, so that later runs do not wait for the network again.

has_openblas() {
  for library in "$root"/.tools/lib/libopenblas.so.0 /usr/lib/*-linux-gnu/libopenblas.so.0 \
    /usr/lib64/libopenblas*.so.0 /usr/lib/libopenblas.so.0 /usr/local/lib/libopenblas.so.0; do
    [ -e "$library" ] && return
  done
  [ -d /System/Library/Frameworks/Accelerate.framework ]
}

if [ -z "${SFSDP_LAPACK-}" ] && [ -w "$root" ] && [ ! -e "$root/.tools/no-openblas" ] &&
  ! has_openblas && ! sh "$root/scripts/lib/fetch_openblas.sh" "$root/.tools/lib" </dev/null; then
  echo "sfsdp: could not fetch OpenBLAS; for full speed install it (Debian, Ubuntu:" \
    "apt-get install libopenblas0-pthread; Fedora: dnf install openblas-threads)" >&2
  { mkdir -p "$root/.tools" && touch "$root/.tools/no-openblas"; } 2>/dev/null || true
fi
