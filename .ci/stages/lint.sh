# shellcheck shell=bash
# Layout, the linters of the scripts, and Doxygen.
on_files() {
  local patterns=$1
  shift
  # shellcheck disable=SC2086
  (set -f && git ls-files -z -- $patterns) | xargs -0 -r "$@"
}

top_level_is_tidy() {
  local allowed='\..*|meson\.build|meson_options\.txt|pyproject\.toml|include|lib|examples|tests|docs|LICENSE|(README|CHANGELOG)\.md'
  ! git ls-tree --name-only HEAD | grep -vxE "$allowed"
}

check "clang-format" on_files '*.c *.h *.cpp *.hpp' clang-format --dry-run --Werror
check "shellcheck" on_files '*.sh */run' shellcheck --external-sources
check "flake8" on_files '*.py' /usr/bin/flake8 --max-line-length 100
check "mypy" on_files '*.py :!tests' /usr/bin/mypy --strict
check "Doxygen" doxygen docs/Doxyfile
check "top level" top_level_is_tidy
