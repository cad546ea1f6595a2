#!/bin/sh
# sfsdp in one file: this script, then a gzipped tar of Deno, OpenBLAS and the program.
# `tail -n +@PAYLOAD_LINE@ FILE | tar xzf -` unpacks it by hand; the licences are in NOTICES.txt.
id=@ID@
files="@FILES@"

fail() {
  echo "sfsdp: $1" >&2
  exit 1
}

# Code is run from the cache, so it must be ours and closed to everyone else's writes.
is_private() {
  [ -d "$1" ] && [ ! -L "$1" ] && [ -O "$1" ] || return
  case $(command -p ls -ld "$1") in d????-??-*) ;; *) return 1 ;; esac
}

# Cleaners of /tmp remove single files, so the folder's presence is not enough.
is_complete() {
  for file in $files; do [ -e "$1/$file" ] || return; done
}

is_ready() {
  is_complete "$1/$id" && [ -x "$1/$id/deno" ] && is_private "$1"
}

# Returns 2 if the archive itself is damaged. Runs in a subshell, which holds its settings.
unpack() (
  PATH=${PATH:-/usr/bin}:/usr/bin:/bin
  unset TAR_OPTIONS GZIP
  umask 077
  mkdir -p "$1" && is_private "$1" || exit 1
  # Left by first runs that were killed.
  find "$1"/partial.* -prune -mmin +60 -exec rm -rf {} +
  work=$(mktemp -d "$1/partial.XXXXXX") || exit 1
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' HUP INT TERM
  mkdir "$work/$id" || exit 1
  if ! tail -n +@PAYLOAD_LINE@ <"$0" | (cd "$work/$id" && tar xzof -); then
    tail -n +@PAYLOAD_LINE@ <"$0" | gzip -t && exit 1 || exit 2
  fi
  [ -x "$work/$id/deno" ] || exit 1 # mounted noexec
  # The rename is atomic. It fails if another run was first, or if an old copy has lost files.
  mv "$work/$id" "$1/" || for file in $files; do
    target=$1/$id/$file
    [ -e "$target" ] || { mkdir -p "${target%/*}" && mv -f "$work/$id/$file" "$target"; }
  done
  is_ready "$1"
) </dev/null >/dev/null 2>&1

try_to_unpack() {
  unpack "$1"
  case $? in
    0) ;;
    2) fail "$0 is damaged, or gzip is missing; copy the file again" ;;
    *) return 1 ;;
  esac
}

# Sets $cache to the first place for which the function $1 succeeds.
first_cache() {
  for cache in "${XDG_CACHE_HOME:+$XDG_CACHE_HOME/sfsdp}" "${HOME:+$HOME/.cache/sfsdp}"; do
    case $cache in /*) "$1" "$cache" && return ;; esac
  done
  user=$(command -p id -u)
  for cache in "${TMPDIR:+$TMPDIR/sfsdp-$user}" "/tmp/sfsdp-$user" "/var/tmp/sfsdp-$user"; do
    case $cache in /*) "$1" "$cache" && return ;; esac
  done
  return 1
}

first_cache is_ready || first_cache try_to_unpack ||
  fail "found nowhere to unpack; set XDG_CACHE_HOME to a folder of yours with 150 MB free"
app=$cache/$id

[ ! -e "$app/libopenblas.so.0" ] || export SFSDP_LAPACK="${SFSDP_LAPACK:-$app/libopenblas.so.0}"
# V8's code cache is kept in DENO_DIR.
export DENO_DIR="$app/deno-cache" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
exec "$app/deno" run --allow-all --quiet --no-config --no-lock --no-npm "$app/cli.js" "$@"
