/* Whether a team of threads is worth calling on. When its threads must share a core, because the
 * machine is busy or the scheduler packs them, each loop waits out a time slice and can take a
 * hundred times as long as on one thread. So the caller keeps an account of the time that its loops
 * saved, and after a net loss works alone for a while. Times are in seconds. */
#ifndef DGI_PACING_H
#define DGI_PACING_H

#include "base/arithmetic.h"

/* Start it zeroed. */
typedef struct {
  double saved;
  double alone_until;
} dgi_pacing;

/* A loop that ended `now` took `elapsed`, and kept its threads `busy` for this long in all. */
static inline void dgi_pace(dgi_pacing *pacing, double now, double elapsed, double busy) {
  /* Savings forgive a hiccup, but not for long. Trying again then costs a fiftieth of the time. */
  const double most_saved = 0.02;
  const double pause_per_loss = 50;
  const double longest_pause = 1;
  pacing->saved = dgi_fmin(pacing->saved + busy - elapsed, most_saved);
  if (pacing->saved >= 0) return;
  pacing->alone_until = now + dgi_fmin(-pacing->saved * pause_per_loss, longest_pause);
  pacing->saved = 0;
}

#endif
