# Shared by the project's run scripts: installs Debian packages that are missing, and builds in build/.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
python=$build/venv/bin/python

is_installed() {
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2> /dev/null)" = installed ]
}

install_packages() {
  if ! command -v apt-get > /dev/null; then
    echo "This is not Debian, so check that you have the equivalents of: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}" >&2
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

build_tools=(g++ cmake ninja-build ccache)
program_libraries=(libeigen3-dev libhwy-dev libnanoflann-dev nlohmann-json3-dev liblzf-dev
  libboost-program-options-dev coinor-libclp-dev libjs-three)
test_libraries=(libgtest-dev libboost-context-dev)
# Open3D loads OpenGL and libusb, though it draws nothing here.
python_test_packages=(python3-venv python3-dev git chromium libegl1 libgl1 libusb-1.0-0 libgfortran5)

# Usage: side_by_side FIRST SECOND   Runs two functions at once, and fails if either does. The second one's output
# follows the first's. Call it as a plain command, since a condition around it would turn off `set -e` in both.
side_by_side() {
  local log first second status=0
  log=$(mktemp)
  # Without job control, a script's background jobs ignore Ctrl-C, and hand that on to the programs that they start.
  (trap - INT QUIT && "$1") & first=$!
  (trap - INT QUIT && "$2") > "$log" 2>&1 & second=$!
  wait $first || status=$?
  wait $second || status=$?
  cat "$log" && rm "$log"
  return $status
}

# With this cache, a wheel that is built inside build/ need not compile the library again.
use_compiler_cache() {
  command -v ccache > /dev/null || return 0
  export CMAKE_CXX_COMPILER_LAUNCHER="env;CCACHE_DIR=$build/ccache;CCACHE_BASEDIR=$build;CCACHE_DEPEND=1;ccache"
}

# Usage: build_targets CMAKE_OPTION TARGET...   More options can be given in CMAKE_FLAGS.
build_targets() {
  install_packages "${build_tools[@]}" "${program_libraries[@]}"
  local generator=()
  [ -f "$build/CMakeCache.txt" ] || generator=(-G Ninja)
  # shellcheck disable=SC2086
  (use_compiler_cache && cmake -S "$root" -B "$build" "${generator[@]}" --log-level=WARNING "$1" ${CMAKE_FLAGS:-})
  cmake --build "$build" --parallel "$(nproc)" --target "${@:2}"
}

# A virtual environment that also sees the given Debian packages.
python_environment() {
  install_packages python3-venv "$@"
  [ -x "$python" ] || /usr/bin/python3 -m venv --system-site-packages "$build/venv"
}

# Debian's SciPy is built against NumPy 1.
install_optional() {
  "$python" -m pip install --quiet 'numpy<2' "$@" || echo "could not install: $*" >&2
}

# Usage: conda_environment NAME PACKAGE...   Makes it in build-conda/ if it is not there, and sets `prefix` to it.
conda_environment() {
  prefix=$root/build-conda/$1
  [ ! -f "$prefix/complete" ] || return 0
  command -v micromamba > /dev/null || { echo "This needs micromamba, which is not on the PATH" >&2 && return 1; }
  micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "${@:2}" >&2
  touch "$prefix/complete"
}
