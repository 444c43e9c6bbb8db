# shellcheck shell=bash disable=SC2154
# Installs the release tarball, then checks its ABI and builds consumers outside the checkout.
# It takes the last commit, not the work tree.
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

# The folder that makes the tarball also shows that an hdf5.pc on PKG_CONFIG_PATH is preferred.
choose_hdf5() {
  mkdir "$outside/hdf5" &&
    printf '%s\n' 'Name: HDF5' 'Description: A private copy' 'Version: 1.99' \
      "Libs: -L$outside/hdf5 $(pkg-config --libs hdf5-serial)" >"$outside/hdf5/hdf5.pc" &&
    PKG_CONFIG_PATH=$outside/hdf5 meson setup "$build" -Dtests=disabled -Dexamples=disabled &&
    grep -F -- "-L$outside/hdf5 " "$build/meson-private/dgobst-io.pc"
}

install_tarball() {
  meson dist -C "$build" --no-tests --allow-dirty --formats gztar &&
    mkdir "$outside/source" &&
    tar -xf "$build"/meson-dist/*.tar.gz -C "$outside/source" --strip-components=1 &&
    CC=gcc meson setup "$outside/build" "$outside/source" --prefix "$outside/staged" --libdir lib \
      --buildtype debug -Dwerror=true "${everything[@]}" \
      -Dtests=disabled -Dexamples=disabled &&
    meson install -C "$outside/build" &&
    mv "$outside/staged" "$outside/prefix"
}

check "choose HDF5" choose_hdf5 || return
check "install the tarball" install_tarball || return
for part in headers symbols constants types self-test; do
  check "ABI: $part" python3 tests/abi/guard.py $part "$outside/build"
done
cat "$log.last"
rm -rf "$outside/source" "$outside/build"
for way in pkg-config pkg-config-static cmake examples subproject release-1.0; do
  check "consumer: $way" tests/consumer/run $way "$outside/prefix"
done
