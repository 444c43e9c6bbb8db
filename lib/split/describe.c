/* Says what a split step found and chose. */
#include "split/split.h"

static void add_axes(dgi_text *text, const char *prefix, unsigned axes) {
  for (int a = 0; axes >> a; a++)
    if (axes & DGOBST_AXIS(a)) dgi_text_add(text, "%s%d%s", prefix, a, axes >> (a + 1) ? ", " : "");
}

/* Such as "f0(x2), f1(x2), cost". */
static void add_outputs(const dgi_split *split, int i, dgi_text *text) {
  const unsigned outputs = split->uses[i].outputs;
  if (!outputs) dgi_text_add(text, "nothing");
  for (int c = 0; outputs >> c; c++) {
    if (!(outputs >> c & 1U)) continue;
    if (c < split->system.space->dim)
      dgi_text_add(text, "f%d", c);
    else
      dgi_text_add(text, "cost");
    const unsigned axes = split->model.terms[i].tables[c].axes;
    if (axes) dgi_text_add(text, "(");
    add_axes(text, "x", axes);
    dgi_text_add(text, "%s%s", axes ? ")" : "", outputs >> (c + 1) ? ", " : "");
  }
}

static void add_group(const dgi_split *split, int i, dgi_text *text) {
  const dgi_model_term *term = &split->model.terms[i];
  for (int k = 0; term->group >> k; k++) {
    if (!(term->group >> k & 1U)) continue;
    const dgi_input *input = &split->system.inputs.of[k];
    dgi_text_add(text, input->player == DGOBST_CONTROL ? "a" : "b");
    if (input->component >= 0) dgi_text_add(text, "%d", input->component);
    dgi_text_add(text, term->group >> (k + 1) ? " with " : ": ");
  }
  add_outputs(split, i, text);
  const dgi_term_use *use = &split->uses[i];
  if (use->role == DGI_ALONG_AN_AXIS) dgi_text_add(text, "; an interval in that axis's sweep");
  if (use->role == DGI_RIDING || use->role == DGI_APART)
    dgi_text_add(text, "; %s%lld options, %s", use->affine ? "affine, " : "",
                 use->affine ? 3 : (long long)term->options,
                 use->role == DGI_RIDING ? "riding on the drift" : "apart from the drift");
  dgi_text_add(text, "\n");
}

/* Of a choice, only the last option is spelt out. */
static void add_stage(const dgi_split_stage *stage, dgi_text *text) {
  if (stage->kind == DGI_STAGE_PULL) dgi_text_add(text, "x%d", stage->axis);
  if (stage->kind == DGI_STAGE_COST)
    dgi_text_add(text, stage->tables->values ? "cost" : "discount");
  if (stage->kind == DGI_STAGE_CHOICE) {
    dgi_text_add(text, "%s of %d (", stage->is_max ? "max" : "min", stage->count);
    add_stage(stage->parts[stage->count - 1], text);
    dgi_text_add(text, ")");
  }
  const int turns = stage->kind == DGI_STAGE_SEQUENCE ? stage->count + stage->halves : 0;
  for (int turn = 0; turn < turns; turn++) {
    if (turn > 0) dgi_text_add(text, " ");
    add_stage(stage->parts[turn < stage->count ? turn : turns - 1 - turn], text);
  }
}

void dgi_split_describe(const dgi_split *split, dgi_text *text) {
  const dgi_system *system = &split->system;
  dgi_text_add(text, "method: split inputs, %s\ndrift: ",
               system->promises.affine ? "as declared" : "found from the callback");
  add_outputs(split, 0, text);
  dgi_text_add(text, "\n");
  for (int i = 1; i < split->model.count; i++) add_group(split, i, text);
  dgi_text_add(text, "%lld sweeps: ", (long long)split->plan.root->sweeps);
  add_stage(split->plan.root, text);
  dgi_text_add(text, "\n");
}
