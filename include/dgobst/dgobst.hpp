/** @file
 * The whole core library for C++17, in headers only.
 *
 * - **Objects** hold one reference to a C handle. Copies share it, and `{}` is the empty object
 *   that stands for NULL. Each converts to its C handle, so it also serves the C functions, those
 *   of the companions too; pass their status to dgobst::check().
 * - **Errors** are thrown as dgobst::Error. An array of the wrong length is one of them.
 * - **Callables** are moved into the C object, and destroyed with it. What one throws never crosses
 *   the library: the call ends as for a failed callback, and then throws that very exception.
 * - **Threads** follow the rules of the C handles. Each member names the C function that it calls.
 */
#ifndef DGOBST_DGOBST_HPP
#define DGOBST_DGOBST_HPP

#include <dgobst/cpp/base.hpp>
#include <dgobst/cpp/field.hpp>
#include <dgobst/cpp/function.hpp>
#include <dgobst/cpp/hjb.hpp>
#include <dgobst/cpp/scheme.hpp>
#include <dgobst/cpp/space.hpp>

#endif
