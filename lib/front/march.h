/* Arrival times on steady terrain in one pass, which finishes the nodes in order of arrival. */
#ifndef DGI_FRONT_MARCH_H
#define DGI_FRONT_MARCH_H

#include "front/sources.h"

/* Hears the time that the front has reached, and the share of the nodes behind it. The last report
 * has an infinite time and a share of 1. */
typedef dgobst_status (*dgi_march_report_fn)(double time, double share, void *user);

typedef struct {
  double horizon;             /* the march goes a little past it */
  dgi_march_report_fn report; /* may be NULL; its failure ends the march */
  void *user;
  double interval; /* a report follows each multiple of this time, and each long stretch of work */
} dgi_march_options;

/* Writes a time for each node: infinite if the front did not get there, and within the start an
 * estimate of how long ago it would have passed. After a report's failure the times are those
 * found so far. It uses up the sources. Collective. */
dgobst_status dgi_march_front(dgi_sources *sources, double head_start,
                              const dgi_march_options *options, double *times);

/* How far a node within the start lies from its boundary, or a few gaps if that is farther. */
double dgi_depth_in_start(const dgi_lattice *lattice, const double *samples, const dgi_site *site);

#endif
