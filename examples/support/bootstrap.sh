# shellcheck shell=bash
# What examples/run, tests/run and .ci/run share. Source it from the top of the checkout.

# Installs those of the named Debian packages that are missing. Where it cannot, it lists them and
# returns 1.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Install your system's equivalents of: $*" >&2
    return 1
  fi
  local package missing=() as_root=()
  for package; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null |
      grep -q '^installed' || is_provided "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing the Debian packages: ${missing[*]}"
  if ((EUID != 0)); then
    as_root=(sudo)
    [[ -t 0 ]] || as_root+=(--non-interactive)
  fi
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  # One unreachable source fails the update, though the others may be all that is needed.
  "${apt[@]}" update || true
  "${apt[@]}" install -y --no-install-recommends --no-remove "${missing[@]}" >/dev/null && return 0
  echo "Could not install them. As root, run: apt-get install ${missing[*]}" >&2
  return 1
}

# Whether an installed package stands in for this one, as gnuplot-qt does for gnuplot.
is_provided() {
  dpkg-query -W -f '${db:Status-Status} ${Provides},\n' 2>/dev/null |
    grep -E "^installed.* $1( \(.*\))?," >/dev/null
}

# Sets up build/, or refreshes it so that it sees newly installed packages. The arguments go to Meson.
configure_build() {
  local again=() log
  [[ ! -f build/meson-private/coredata.dat ]] || again=(--reconfigure)
  log=$(meson setup "${again[@]}" "$@" build 2>&1) && return 0
  echo "$log" >&2
  return 1
}
