/* Making the stages that hold tables. All of it is collective. */
#ifndef DGI_SPLIT_VELOCITY_H
#define DGI_SPLIT_VELOCITY_H

#include "split/model.h"
#include "split/stage.h"

/* A weighted sum of tables for each of two feet. */
typedef struct {
  int count;
  struct {
    dgi_table feet[2];
    double weight;
  } of[DGI_MOST_INPUTS + 3];
} dgi_table_sum;

static inline void dgi_sum_add(dgi_table_sum *sum, double weight, dgi_table first,
                               dgi_table second) {
  sum->of[sum->count].feet[0] = first;
  sum->of[sum->count].feet[1] = second;
  sum->of[sum->count++].weight = weight;
}

/* A zeroed stage with room for so many parts. */
dgobst_status dgi_stage_create(const dgi_model *model, dgi_stage_kind kind, int64_t parts,
                               dgi_split_stage **stage);

/* The least and the greatest of the second foot less the first, over all ranks. */
dgobst_status dgi_sum_width(const dgi_model *model, const dgi_table_sum *sum, double range[2]);

/* The sweep of a sum of dynamics along an axis, or NULL if nothing moves. It has two feet if
 * `width` is not 0, whose sign is that of their difference: positive for a maximum. */
dgobst_status dgi_pull_stage_create(const dgi_model *model, int axis, const dgi_table_sum *sum,
                                    double width, dgi_split_stage **result);

/* The stage that adds a sum of costs. */
dgobst_status dgi_cost_stage_create(const dgi_model *model, const dgi_table_sum *sum,
                                    dgi_split_stage **stage);

#endif
