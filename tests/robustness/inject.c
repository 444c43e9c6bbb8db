#include "robustness/inject.h"

#include "robustness/heap.h"
#include "robustness/stack.h"

/* Of a call with more callbacks than this, an even spread fails, with the first and the last. */
enum { FAULTS_PER_CALL = 24, MAX_CALLS = 256 };

typedef enum { ALLOCATION, RETURN_CODE, SPOILT_VALUE } fault_kind;

static struct {
  world world;
  fault_kind kind;
  int variant;
  long events, failing_event; /* counted from 1; 0 fails none */
  dgobst_status expected;     /* DGOBST_OK until the fault strikes */
  const char *call;
  bool keeps_world;
  uint64_t before;
  int calls, cleanups_due;
  long events_after[MAX_CALLS];
} run;

static bool strikes(fault_kind kind, dgobst_status status) {
  if (kind != run.kind || ++run.events != run.failing_event) return false;
  run.expected = status;
  return true;
}

static bool refuse_allocation(void) { return strikes(ALLOCATION, DGOBST_ERROR_MEMORY); }

int callback_result(int64_t count, double *values) {
  if (count > 0 && strikes(SPOILT_VALUE, DGOBST_ERROR_NOT_FINITE))
    values[run.events % count] = run.events % 3 ? NAN : -INFINITY;
  return strikes(RETURN_CODE, DGOBST_ERROR_CALLBACK) ? 7 : 0;
}

int observer_result(void) { return strikes(RETURN_CODE, DGOBST_CANCELLED); }

void expect_cleanup(void) { run.cleanups_due++; }

void count_cleanup(void *user) {
  (void)user;
  run.cleanups_due--;
}

int evaluate_wave(double t, int64_t count, const double *x, double *values, void *shape) {
  const wave *w = shape;
  for (int64_t i = 0; i < count; i++) {
    double phase = t;
    for (int a = 0; a < w->dim; a++) phase += M_PI * x[i * w->dim + a];
    for (int c = 0; c < w->components; c++)
      values[i * w->components + c] = w->offset + 0.5 * sin(phase + c);
  }
  return callback_result(count * w->components, values);
}

void begin_call(const char *text, bool keeps_world) {
  run.call = text;
  run.keeps_world = keeps_world;
  run.expected = DGOBST_OK;
  if (run.events < run.failing_event) run.before = hash_world(&run.world);
  dgobst_error_set(DGOBST_OK, "");
}

static void blame(const char *what) {
  static const char *const kinds[] = {"allocation", "callback", "spoilt value"};
  fail_now("variant %d, %s %ld, %s: %s (%s)\n", run.variant, kinds[run.kind], run.failing_event,
           run.call, what, dgobst_error_message());
}

bool must_repeat(dgobst_status status) {
  if (status != run.expected) blame(dgobst_status_string(status));
  if (status == DGOBST_OK) {
    if (run.calls == MAX_CALLS) blame("too many calls");
    if (run.failing_event == 0) run.events_after[run.calls++] = run.events;
    return false;
  }
  if (!*dgobst_error_message()) blame("no message");
  if (run.keeps_world && hash_world(&run.world) != run.before)
    blame("it changed its outputs or a field");
  return true;
}

static uint64_t play(scenario_fn scenario, long failing_event) {
  const long live = heap.live;
  run.world = (world){0};
  run.events = run.cleanups_due = 0;
  run.failing_event = failing_event;
  heap.refuses = refuse_allocation;
  ATTEMPT(dgobst_context_create(&run.world.context));
  /* Only on one thread do the events come in a fixed order. */
  ATTEMPT(dgobst_context_set_threads(run.world.context, 1));
  scenario(&run.world, run.variant);
  heap.refuses = NULL;

  run.call = "the end";
  const uint64_t results = hash_results(&run.world);
  dgobst_context *context = dgobst_context_retain(run.world.context);
  release_world(&run.world);
  if (dgobst_context_memory_used(context) != 0) blame("the context still counts memory");
  dgobst_context_release(context);
  if (run.events < failing_event) blame("the fault never struck");
  if (heap.live != live) blame("a block leaked");
  if (run.cleanups_due != 0) blame("a cleanup did not run exactly once");
  return results;
}

static void play_undisturbed(void *scenario) { play(*(const scenario_fn *)scenario, 0); }

static void fail_each(fault_kind kind, scenario_fn scenario, int variants) {
  long faults = 0;
  run.kind = kind;
  for (run.variant = 0; run.variant < variants; run.variant++) {
    run.calls = 0;
    if (kind == ALLOCATION) expect_small_stack(play_undisturbed, &scenario);
    run.calls = 0;
    const uint64_t undisturbed = play(scenario, 0);
    for (int call = 0; call < run.calls; call++) {
      const long first = call > 0 ? run.events_after[call - 1] + 1 : 1;
      const long events = run.events_after[call] + 1 - first;
      const long tries = kind == ALLOCATION || events < FAULTS_PER_CALL ? events : FAULTS_PER_CALL;
      for (long i = 0; i < tries; i++, faults++)
        if (play(scenario, first + (i > 0 ? i * (events - 1) / (tries - 1) : 0)) != undisturbed)
          blame("the results differ from an undisturbed run's");
    }
  }
  print_message("%ld faults\n", faults);
  assert_true(faults > 0);
}

void fail_each_allocation(scenario_fn scenario, int variants) {
  fail_each(ALLOCATION, scenario, variants);
}

void fail_each_callback(scenario_fn scenario, int variants) {
  fail_each(RETURN_CODE, scenario, variants);
  fail_each(SPOILT_VALUE, scenario, variants);
}
