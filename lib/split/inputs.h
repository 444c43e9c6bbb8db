/* The players' sets, taken apart into inputs that are chosen independently. */
#ifndef DGI_INPUTS_H
#define DGI_INPUTS_H

#include <dgobst/controls.h>
#include <stdbool.h>

/* A choice of each player, as indices into their sets. */
typedef struct {
  int64_t a, b;
} dgi_pair;

/* Each input at least doubles the number of pairs. */
enum { DGI_MOST_INPUTS = 20 };

/* One component of a set that is a grid, or else the whole set. A member's index is the sum of its
 * inputs' levels times their strides. */
typedef struct {
  dgobst_player player;
  int component; /* or -1 for the whole set */
  int64_t levels, stride, central;
  const double *values; /* of a component: level l is values[l * value_stride] */
  int64_t value_stride;
} dgi_input;

/* The control's inputs come first. */
typedef struct {
  int count;
  dgi_input of[DGI_MOST_INPUTS];
  dgi_pair central;
  int64_t pairs;
} dgi_inputs;

/* Adds a player's set of `count` members, of which number `central` stands for doing nothing. */
void dgi_inputs_add(dgi_inputs *inputs, dgobst_player player, int dim, int64_t count,
                    const double *values, int64_t central);

/* A group is a set of inputs, as bits. Its options are the combinations of their levels, with the
 * last input's changing fastest. */
int64_t dgi_group_options(const dgi_inputs *inputs, unsigned group);

/* The inputs of one player, as a group. */
unsigned dgi_player_inputs(const dgi_inputs *inputs, dgobst_player player);

/* The pair that takes an option of a group, and is central in all other inputs. */
dgi_pair dgi_option_pair(const dgi_inputs *inputs, unsigned group, int64_t option);

/* The option of a group that a pair takes. */
int64_t dgi_pair_option(const dgi_inputs *inputs, unsigned group, dgi_pair pair);

#endif
