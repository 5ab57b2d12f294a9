# Shared by the other scripts: provides the libraries and tools, and builds what is out of date.
# Everything here reports on stderr, so that the program's own stdout stays clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${INLAY_BUILD:-$root/build}
jobs=${INLAY_JOBS:-$(nproc)}
cmake_options=(-DINLAY_WERROR="${INLAY_WERROR:-OFF}")

has() { command -v "$1" >/dev/null; }

# missing_packages GROUP...: the groups are those of packages.txt.
missing_packages() {
  local group package
  while read -r group package; do
    [[ " $* " == *" $group "* ]] || continue
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || echo "$package"
  done <"$root/scripts/packages.txt"
}

# install_packages GROUP...: fails where Debian's packages cannot be installed.
install_packages() {
  local missing sudo=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    [[ -t 0 ]] && sudo=(sudo) || sudo=(sudo -n)
  fi
  if has apt-get && has "${sudo[0]:-env}"; then
    echo "Installing Debian packages: ${missing[*]}" >&2
    "${sudo[@]}" apt-get update -qq >&2 &&
      "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 && return 0
  fi
  echo "These Debian packages cannot be installed here: ${missing[*]}" >&2
  return 1
}

holds_inlays_needs() { [[ -f $1/include/petsc.h && -f $1/include/cgnslib.h && -x $1/bin/c++ ]]; }

conda_program() {
  local program
  for program in micromamba "${MAMBA_EXE:-mamba}" "${CONDA_EXE:-conda}"; do
    has "$program" && echo "$program" && return 0
  done
  return 1
}

# Uses the active environment if it will do, and else the checkout's own, which follows environment.yml.
use_conda() {
  local prefix=${INLAY_ENVIRONMENT:-$root/build-environment} program
  if [[ -n ${CONDA_PREFIX:-} && -z ${INLAY_ENVIRONMENT:-} ]] && holds_inlays_needs "$CONDA_PREFIX"; then
    prefix=$CONDA_PREFIX
  elif ! cmp -s "$root/environment.yml" "$prefix/environment.yml"; then
    program=$(conda_program) || { echo "The conda-forge environment needs micromamba or conda." >&2 && exit 2; }
    echo "Making the conda-forge environment in $prefix. Its mpirun is $prefix/bin/mpirun." >&2
    if [[ -d $prefix/conda-meta ]]; then
      CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$program" env update -q -p "$prefix" -f "$root/environment.yml" >&2
    else
      CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$program" env create -q -p "$prefix" -f "$root/environment.yml" >&2
    fi
    cp "$root/environment.yml" "$prefix"
  fi
  export CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH CMAKE_PREFIX_PATH=$prefix PKG_CONFIG_PATH=$prefix/lib/pkgconfig
  export FC=${FC:-gfortran} OPENBLAS_NUM_THREADS=${OPENBLAS_NUM_THREADS:-1}
}

# What is there already, as from cluster modules. CMake names the libraries that it does not find.
use_system() {
  local tool missing=()
  for tool in cmake "${CXX:-c++}"; do has "${tool%% *}" || missing+=("$tool"); done
  has ninja || has make || missing+=(ninja)
  ((${#missing[@]})) || return 0
  echo "Inlay needs these tools: ${missing[*]}. Install them, or micromamba; see docs/install.md." >&2
  exit 2
}

# provide GROUP...: a build folder keeps the source that it was first made from, unless INLAY_PACKAGES names one.
provide() {
  packages=${INLAY_PACKAGES:-$(cat "$build/packages" 2>/dev/null || true)}
  if [[ -z $packages ]]; then
    if [[ -n ${CONDA_PREFIX:-} ]] && holds_inlays_needs "$CONDA_PREFIX"; then
      packages=conda
    elif install_packages "$@"; then
      packages=debian
    elif ! is_configured && conda_program >/dev/null; then
      packages=conda
    else
      packages=system
    fi
  fi
  case $packages in
    debian) install_packages "$@" ;;
    conda) use_conda ;;
    system) use_system ;;
    *) echo "INLAY_PACKAGES must be debian, conda or system, not $packages." >&2 && exit 2 ;;
  esac
}

is_configured() { [[ -f $build/build.ninja || -f $build/Makefile ]]; }

configure() {
  is_configured && return 0
  local generator=()
  has ninja && generator=(-G Ninja)
  # A failed attempt must not bind the next one to its compiler and libraries.
  cmake --fresh -S "$root" -B "$build" "${generator[@]}" "${cmake_options[@]}" --log-level=WARNING >&2
  echo "${packages:-debian}" >"$build/packages"
}

build_target() {
  configure
  cmake --build "$build" --parallel "$jobs" --target "$1" >&2
}
