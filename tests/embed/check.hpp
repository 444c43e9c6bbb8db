// CMocka for C++. Its failures jump past destructors, so tests throw instead, and run() reports.
#ifndef TESTS_EMBED_CHECK_HPP
#define TESTS_EMBED_CHECK_HPP

#include <cmath>
#include <csetjmp>
#include <cstdarg>
#include <dgobst/dgobst.hpp>

extern "C" {
#include <cmocka.h>
}

inline void expect(bool holds, const char *text, int line) {
  if (!holds) throw std::logic_error("line " + std::to_string(line) + ": " + text);
}

#define EXPECT(...) expect((__VA_ARGS__), #__VA_ARGS__, __LINE__)

inline bool near(double value, double expected, double tolerance = 1e-12) {
  return std::abs(value - expected) <= tolerance;
}

// Whether the call throws the library's error with this status and these words.
template <class F> bool refuses(dgobst_status status, const char *words, F call) {
  try {
    call();
  } catch (const dgobst::Error &error) {
    return error.status() == status && std::strstr(error.what(), words);
  }
  return false;
}

template <void (*Test)()> void run(void ** /*state*/) {
  try {
    Test();
    return;
  } catch (const std::exception &error) {
    print_error("%s\n", error.what());
  }
  _fail(__FILE__, __LINE__);
}

#define CPP_TEST(name)                                                                             \
  { #name, run < name>, nullptr, nullptr, nullptr }

#endif
