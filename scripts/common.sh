# Shared by the other scripts: installs missing packages and builds what is out of date.
# Everything here reports on stderr, so that the program's own stdout stays clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

# install_packages GROUP...: the groups are those of packages.txt.
install_packages() {
  local group package missing=() sudo=()
  while read -r group package; do
    [[ " $* " == *" $group "* ]] || continue
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done <"$root/scripts/packages.txt"
  ((${#missing[@]})) || return 0
  echo "Installing Debian packages: ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

configure() {
  [[ -f $build/build.ninja || -f $build/Makefile ]] ||
    cmake -S "$root" -B "$build" -G Ninja -DINLAY_WERROR="${INLAY_WERROR:-OFF}" --log-level=WARNING >&2
}

build_target() {
  configure
  cmake --build "$build" --parallel "${INLAY_JOBS:-$(nproc)}" --target "$1" >&2
}
