# Sourced with $self set to the absolute path of a script in scripts/. Sets $root, $tools and
# $deno, and fetches what is missing. Once everything is in place it starts no process.

deno_version=2.9.6
root=${self%/*}/..
tools=$root/.tools
deno=$tools/deno-$deno_version/deno

if [ ! -x "$deno" ]; then
  deno=$(sh "$root/scripts/lib/provide_deno.sh" "$deno_version" "$deno" </dev/null) || exit 1
fi
. "$root/scripts/lib/provide_openblas.sh"

export DENO_NO_UPDATE_CHECK=1
