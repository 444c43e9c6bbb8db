// A user's program in C++, which needs every installed header of the wrapper.
#include <cmath>
#include <dgobst/dgobst.hpp>

int main() try {
  const dgobst::Space space(dgobst::Mesh({0}, {1}, {4}), 1);
  dgobst::Field u(space);
  u.interpolate(dgobst::Function(1, [](double, const double *x) { return 2 * x[0]; }));
  return std::abs(u({0.3}) - 0.6) < 1e-14 ? 0 : 1;
} catch (const std::exception &) {
  return 1;
}
