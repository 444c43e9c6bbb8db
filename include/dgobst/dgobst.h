/** @file
 * Includes the whole core library.
 */
#ifndef DGOBST_DGOBST_H
#define DGOBST_DGOBST_H

#include <dgobst/accuracy.h>
#include <dgobst/context.h>
#include <dgobst/controls.h>
#include <dgobst/distributed.h>
#include <dgobst/exact.h>
#include <dgobst/field.h>
#include <dgobst/function.h>
#include <dgobst/grid.h>
#include <dgobst/hjb.h>
#include <dgobst/levelset.h>
#include <dgobst/mesh.h>
#include <dgobst/norm.h>
#include <dgobst/obstacle.h>
#include <dgobst/quadrature.h>
#include <dgobst/scheme.h>
#include <dgobst/shape.h>
#include <dgobst/solution.h>
#include <dgobst/space.h>
#include <dgobst/status.h>
#include <dgobst/transport.h>

#endif
