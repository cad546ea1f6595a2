# usage: provide_deno.sh VERSION FILE
# Prints the path of a Deno to run. That is FILE wherever it can be written: a link to the Deno on
# PATH if that is at least VERSION, else VERSION from npm.
set -eu
version=$1
file=$2
folder=${file%/*}

fail() {
  echo "sfsdp: $1" >&2
  exit 1
}

# Prints the binary itself, since npm's `deno` command starts it through Node.
recent_deno_on_path() {
  deno eval --no-config "
    const order = Deno.version.deno.localeCompare('$version', 'en', { numeric: true });
    if (order >= 0) console.log(Deno.execPath());" 2>/dev/null
}

download() {
  command -v npm >/dev/null || fail "needs Deno $version or later on PATH, or npm to fetch it"
  echo "sfsdp: fetching Deno $version from npm (first run only)" >&2
  npm install --prefix "$work" --global=false --include=optional --ignore-scripts --no-save \
    --no-audit --no-fund --no-update-notifier --loglevel=error "deno@$version" >/dev/null ||
    fail "npm could not fetch deno@$version; put Deno $version or later on PATH"
  for binary in "$work"/node_modules/@deno/*/deno; do
    "$binary" --version >/dev/null 2>&1 && mv "$binary" "$work/deno" && return
  done
  fail "npm has no Deno $version that runs on this machine"
}

found=$(recent_deno_on_path) || found=
if ! work=$(mkdir -p "$folder" 2>/dev/null && mktemp -d "$folder/partial.XXXXXX" 2>/dev/null); then
  [ -n "$found" ] || fail "cannot write to $folder; put Deno $version or later on PATH"
  echo "$found"
  exit
fi
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

if [ -n "$found" ]; then ln -s "$found" "$work/deno"; else download; fi
# A rename is atomic, so a run that starts meanwhile finds a whole Deno or none.
[ -x "$file" ] || mv -f "$work/deno" "$file" 2>/dev/null || [ -x "$file" ]
echo "$file"
