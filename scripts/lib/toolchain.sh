# Sourced with $self set to the absolute path of a script in scripts/. Sets $root, $tools and
# $deno, and fetches what is missing. Once everything is in place it starts no process.

deno_version=2.9.6
root=${self%/*}/..
tools=$root/.tools
deno=$tools/deno-$deno_version/deno

has_openblas() {
  for library in "$tools"/lib/libopenblas.so.0 /usr/lib/*-linux-gnu/libopenblas.so.0 \
    /usr/lib64/libopenblas.so.0 /usr/lib/libopenblas.so.0 /usr/local/lib/libopenblas.so.0; do
    [ -e "$library" ] && return
  done
  [ -d /System/Library/Frameworks/Accelerate.framework ]
}

if [ ! -x "$deno" ]; then
  deno=$(sh "$root/scripts/lib/provide_deno.sh" "$deno_version" "$deno" </dev/null) || exit 1
fi

if [ -z "${SFSDP_LAPACK-}" ] && [ ! -e "$tools/no-openblas" ] && ! has_openblas; then
  if ! sh "$root/scripts/lib/fetch_openblas.sh" "$tools/lib" </dev/null >&2; then
    echo "sfsdp: could not fetch OpenBLAS; for full speed install it (Debian, Ubuntu:" \
      "apt-get install libopenblas0-pthread; Fedora: dnf install openblas)" >&2
    touch "$tools/no-openblas" 2>/dev/null || true
  fi
fi

export DENO_NO_UPDATE_CHECK=1
