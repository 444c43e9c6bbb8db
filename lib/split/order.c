/* The order of a Strang product. It goes by what the parts do, not by the numbers of their axes. */
#include "split/stage.h"

/* A minimum and a maximum differ in their order at kinks, even along different axes. */
static bool commute(const dgi_split_stage *p, const dgi_split_stage *q) {
  return !(p->moves & q->depends) && !(q->moves & p->depends) && !(p->minimises && q->maximises) &&
         !(p->maximises && q->minimises);
}

/* Parts in the middle run once, so it takes those with the most sweeps. Of equals it takes those
 * without a choice: an input that acts before the motion that it steers is felt half a step sooner.
 */
static int64_t worth_in_the_middle(const dgi_split_stage *part) {
  if (part->kind == DGI_STAGE_COST) return 0;
  return 8 * part->sweeps + !(part->minimises || part->maximises);
}

/* The parts that commute with part `seed` and with each other, as bits, and their worth. */
static int64_t gather_middle(const dgi_split_stage *sequence, int seed, uint64_t *middle) {
  int64_t worth = 0;
  *middle = 0;
  for (int turn = 0; turn < sequence->count; turn++) {
    const int i = (seed + turn) % sequence->count;
    bool fits = worth_in_the_middle(sequence->parts[i]) > 0;
    for (int other = 0; other < sequence->count; other++)
      if (*middle >> other & 1U) fits &= commute(sequence->parts[i], sequence->parts[other]);
    if (!fits) continue;
    *middle |= UINT64_C(1) << i;
    worth += worth_in_the_middle(sequence->parts[i]);
  }
  return worth;
}

/* Costs go outermost, and then the parts that depend least on the others. */
static int depth_of(const dgi_split_stage *part) {
  if (part->kind == DGI_STAGE_COST) return 0;
  return 1 + 2 * __builtin_popcount(part->depends & ~part->moves) +
         !(part->minimises || part->maximises);
}

void dgi_order_sequence(dgi_split_stage *sequence) {
  enum { MIDDLE = 100 };
  uint64_t middle = 0;
  int64_t best = 0;
  double best_rate = 0;
  for (int seed = 0; seed < sequence->count; seed++) {
    uint64_t candidate = 0;
    const int64_t worth = gather_middle(sequence, seed, &candidate);
    /* Of equals the fastest, which would smear most if it ran twice. */
    const double rate = sequence->parts[seed]->rate;
    if (worth > best || (worth == best && rate > best_rate))
      best = worth, best_rate = rate, middle = candidate;
  }
  int depths[DGI_MOST_PARTS];
  sequence->halves = 0;
  for (int i = 0; i < sequence->count; i++) {
    dgi_split_stage *part = sequence->parts[i];
    const int depth = middle >> i & 1U ? MIDDLE : depth_of(part);
    sequence->halves += depth < MIDDLE;
    sequence->sweeps += (depth < MIDDLE ? 2 : 1) * part->sweeps;
    int place = i;
    for (; place > 0 && depths[place - 1] > depth; place--) {
      depths[place] = depths[place - 1];
      sequence->parts[place] = sequence->parts[place - 1];
    }
    depths[place] = depth;
    sequence->parts[place] = part;
  }
}
