# usage: fetch_openblas.sh FOLDER
# Unpacks Debian's OpenBLAS, the libraries it needs and their licences into FOLDER, without root.
set -eu
folder=$1

command -v apt-get >/dev/null && command -v dpkg-deb >/dev/null || exit 1
mkdir -p "$folder" 2>/dev/null
folder=$(cd "$folder" && pwd)
work=$(mktemp -d "$folder/partial.XXXXXX")
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
cd "$work"

download() {
  packages="libopenblas0-pthread libgfortran5 libgcc-s1"
  # GCC's licence is in its base package, and only some processors have libquadmath.
  more=$(apt-cache "$@" depends libgfortran5 | grep -oE 'libquadmath0|gcc-[0-9]+-base' | sort -u)
  apt-get "$@" download $packages $more
}

# The system's package lists may be empty or stale, and only root can refresh them.
download_with_own_lists() {
  mkdir -p lists/partial cache
  echo '#clear APT::Update;' >apt.conf
  set -- -c apt.conf -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache"
  apt-get "$@" update || true # A source that fails may not be the one we need.
  download "$@"
}

echo "sfsdp: fetching OpenBLAS from the system's package archive (first run only)" >&2
{ download || download_with_own_lists; } >"$folder/fetch.log" 2>&1
for package in *.deb; do dpkg-deb --extract "$package" files; done

# Each file arrives by an atomic rename, and OpenBLAS last: once it is there, all the rest is.
place() {
  cp -L "$1" staged
  mv -f staged "$folder/$2"
}
place files/usr/share/doc/libopenblas0-pthread/copyright openblas.copyright
place files/usr/share/doc/gcc-*-base/copyright gcc.copyright
for name in libgcc_s.so.1 libquadmath.so.0 libgfortran.so.5 libopenblas.so.0; do
  library=$(find files -name "$name" | head -n 1)
  [ -z "$library" ] || place "$library" "$name"
done
[ -e "$folder/libopenblas.so.0" ]
