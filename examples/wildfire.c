/* A fire spreads from one point over a raster of fuel, along a road and round a fire break. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>
#include <stdlib.h>

enum { PATCH = 12, PLACES = 4, ISOCHRONES = 14 };

/* In kilometres; speeds are in kilometres an hour. */
static const double lower[] = {0, 0}, upper[] = {10, 10}, ignition[] = {2.2, 2.6};
static const double places[PLACES][2] = {{9.3, 8.9}, {4.6, 8.8}, {9.0, 1.2}, {0.7, 9.2}};

/* Square patches of slow to middling fuel, a winding road with dry verges, and a bare strip. */
static double fuel_speed(int64_t i, int64_t j, int64_t pixels) {
  const double x = 10 * ((double)i + 0.5) / (double)pixels;
  const double y = 10 * ((double)j + 0.5) / (double)pixels;
  if (fabs(y - 7.4 + 0.35 * x) < 0.08 && x > 1.5 && x < 6.5) return 0;
  if (fabs(y - 1.5 - 0.07 * x * x - 0.5 * sin(x)) < 0.12 && x > 3) return 4;
  const uint64_t patch =
      (uint64_t)(i / PATCH * 7919 + j / PATCH + 1) * UINT64_C(0x9e3779b97f4a7c15);
  return pow(5,
             ldexp((double)(((patch ^ patch >> 29) * UINT64_C(0xbf58476d1ce4e5b9)) >> 11), -53)) /
         5;
}

static void draw(const dgobst_solution *solution, dgobst_trajectory *const *rays, int64_t pixels,
                 const double *speeds, const char *path) {
  dgobst_field *times = NULL;
  must(dgobst_field_create(dgobst_field_space(dgobst_solution_value(solution)), &times));
  must(dgobst_solution_arrival_field(solution, 100, times));
  double hours[ISOCHRONES];
  for (int i = 0; i < ISOCHRONES; i++) hours[i] = 1.5 * (i + 1);
  const double half = 5 / (double)pixels;

  FILE *script = plot_begin(680, 600);
  plot_grid(script, "speed", (int64_t[]){pixels, pixels}, (double[]){half, half},
            (double[]){10 - half, 10 - half}, speeds);
  plot_contours(script, "isochrones", times, ISOCHRONES, hours, 0, 1, NULL);
  for (int i = 0; i < PLACES; i++)
    plot_trajectory(script, (char[]){'r', (char)('a' + i), 0}, rays[i]);
  fputs("set title 'A fire every 90 minutes, and its rays'\n"
        "set size ratio -1; set xrange [0:10]; set yrange [0:10]; unset key\n"
        "set cbrange [0:1.25]; set cblabel 'speed in km/h; 4 on the road'\n"
        "set palette defined (0 '#222222', 0.1 '#6fa876', 1 '#f4f1c8', 1.25 '#f0b050')\n"
        "set object circle at 2.2,2.6 size 0.1 front fillcolor 'red' fillstyle solid\n"
        "plot $speed with image, $isochrones with lines linestyle 4 linewidth 1, "
        "for [ray in '$ra $rb $rc $rd'] ray with lines linestyle 1 linewidth 2\n",
        script);
  plot_finish(script, path);
  dgobst_field_release(times);
}

int main(int argc, char **argv) {
  int pixels = 300, threads = 0;
  const char *picture = NULL;
  const flag flags[] = {{"pixels", "along each axis", .integer = &pixels, 30, 20000},
                        {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
                        {"plot", "draw the isochrones and rays, as PNG", .file = &picture},
                        {0}};
  parse_flags(argc, argv, "Finds when a fire reaches every place on a rough map.", flags);
  const int64_t size[] = {pixels, pixels};
  double *speeds = must_allocate(size[0] * size[1], sizeof *speeds);
  for (int64_t i = 0; i < size[0] * size[1]; i++)
    speeds[i] = fuel_speed(i / pixels, i % pixels, pixels);
  /* At degree 0 a node is the centre of its cell, and so of a pixel. */
  dgobst_space *space = create_space(threads, 2, lower, upper, size, DGOBST_NO_AXES, 0);

  const dgobst_grid_spacing centers[] = {DGOBST_GRID_CENTERS, DGOBST_GRID_CENTERS};
  dgobst_function *speed = NULL, *start = NULL;
  dgobst_solution *solution = NULL;
  must(dgobst_function_create_from_grid(2, lower, upper, size, centers, DGOBST_ROW_MAJOR,
                                        size[0] * size[1], speeds, DGOBST_INTERPOLATE_LINEAR,
                                        &speed));
  must(dgobst_function_create_ball(2, ignition, 0, &start));
  must(dgobst_propagate_front(space, speed, start, NULL, INFINITY, &solution));

  dgobst_trajectory *rays[PLACES];
  printf("%6s %6s %9s %14s\n", "x", "y", "hours", "along its ray");
  for (int i = 0; i < PLACES; i++) {
    double hours = 0;
    must(dgobst_solution_arrival(solution, 1, places[i], &hours));
    must(dgobst_trajectory_create(solution, 0, places[i], 0, &rays[i]));
    printf("%6.2f %6.2f %9.3f %14.3f\n", places[i][0], places[i][1], hours,
           -dgobst_trajectory_times(rays[i])[0]);
  }
  if (picture) draw(solution, rays, pixels, speeds, picture);

  for (int i = 0; i < PLACES; i++) dgobst_trajectory_release(rays[i]);
  dgobst_solution_release(solution);
  dgobst_function_release(start);
  dgobst_function_release(speed);
  dgobst_space_release(space);
  free(speeds);
  return finish_output();
}
