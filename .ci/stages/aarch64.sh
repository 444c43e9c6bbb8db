# shellcheck shell=bash disable=SC2154
# gcc's build without OpenMP, HDF5 or MPI, for aarch64, with the core's tests under qemu-user.
sysroot=$PWD/$build/sysroot

# Unpacks Debian's CMocka for arm64. The package lists are private, so dpkg learns of no second
# architecture.
fetch_cmocka() (
  mkdir -p "$sysroot/lists/partial" && cd "$sysroot" || exit
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::Cache="$PWD"
    -o Dir::State::Lists="$PWD/lists" -o Dir::State::status=/dev/null -o Debug::NoLocking=1
    -o APT::Update::Post-Invoke-Success= -o APT::Sandbox::User="$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" download libcmocka0 libcmocka-dev || exit
  for package in *.deb; do dpkg-deb --extract "$package" . || exit; done
)
check "fetch CMocka" fetch_cmocka || return

libdir=$sysroot/usr/lib/aarch64-linux-gnu
cat >"$build/cross.ini" <<END
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu']

[properties]
sys_root = '$sysroot'
pkg_config_libdir = '$libdir/pkgconfig'

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END
configure gcc --cross-file "$build/cross.ini" "${core_only[@]}" -Dtests=enabled -Dexamples=disabled \
  -Doptimization=2 || return
compile || return
# These are slow under emulation. The stages `tests` and `sanitize` run them.
run_quick_tests 'faults|advance|fusion|eddies|lemmas|jumps|l2|walls|paths|thin|properties'
