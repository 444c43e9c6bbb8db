# shellcheck shell=bash disable=SC2154
# Installs the release tarball, then checks its ABI and builds consumers outside the checkout.
# It takes the last commit, not the work tree.
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

install_tarball() {
  meson setup "$build" -Dtests=disabled -Dexamples=disabled &&
    meson dist -C "$build" --no-tests --allow-dirty --formats gztar &&
    mkdir "$outside/source" &&
    tar -xf "$build"/meson-dist/*.tar.gz -C "$outside/source" --strip-components=1 &&
    CC=gcc meson setup "$outside/build" "$outside/source" --prefix "$outside/staged" --libdir lib \
      --buildtype debug -Dwerror=true -Dpkgconfig.relocatable=true "${everything[@]}" \
      -Dtests=disabled -Dexamples=disabled &&
    meson install -C "$outside/build" &&
    mv "$outside/staged" "$outside/prefix"
}

check "install the tarball" install_tarball || return
for part in headers symbols constants types self-test; do
  check "ABI: $part" python3 tests/abi/guard.py $part "$outside/build"
done
cat "$log.last"
rm -rf "$outside/source" "$outside/build"
for way in pkg-config pkg-config-static cmake examples subproject; do
  check "consumer: $way" tests/consumer/run $way "$outside/prefix"
done
