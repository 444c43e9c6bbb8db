#include "split/inputs.h"

/* Finds how a component runs through its levels, if it does so as one of several nested loops. */
static bool find_loop(int dim, int64_t count, const double *values, dgi_input *input) {
  input->stride = 1;
  while (input->stride < count && values[input->stride * dim] == values[0]) input->stride++;
  input->levels = 1;
  while (input->levels * input->stride < count &&
         values[input->levels * input->stride * dim] != values[0])
    input->levels++;
  for (int64_t i = 0; i < count; i++)
    if (values[i * dim] != values[i / input->stride % input->levels * input->stride * dim])
      return false;
  return true;
}

/* True if the loops, from the innermost out, count through all members once. */
static bool loops_nest(const dgi_input *loops, int count, int64_t members) {
  int64_t stride = 1;
  for (int nested = 0; nested < count; nested++) {
    int next = 0;
    while (next < count && loops[next].stride != stride) next++;
    if (next == count) return false;
    stride *= loops[next].levels;
  }
  return stride == members;
}

void dgi_inputs_add(dgi_inputs *inputs, dgobst_player player, int dim, int64_t count,
                    const double *values, int64_t central) {
  dgi_input loops[DGOBST_MAX_CONTROL_DIM];
  int found = 0;
  bool is_grid = true;
  for (int c = 0; c < dim && is_grid; c++) {
    loops[found] = (dgi_input){.player = player, .component = c, .values = values + c};
    is_grid = find_loop(dim, count, values + c, &loops[found]);
    found += loops[found].levels > 1;
  }
  if (found > 0 && !(is_grid && loops_nest(loops, found, count))) {
    loops[0] = (dgi_input){.player = player, .component = -1, .levels = count, .stride = 1};
    found = 1;
  }
  if (inputs->pairs == 0) inputs->pairs = 1;
  for (int i = 0; i < found; i++) {
    loops[i].central = central / loops[i].stride % loops[i].levels;
    loops[i].value_stride = loops[i].stride * dim;
    inputs->of[inputs->count++] = loops[i];
    inputs->pairs *= loops[i].levels;
  }
  if (player == DGOBST_CONTROL)
    inputs->central.a = central;
  else
    inputs->central.b = central;
}

int64_t dgi_group_options(const dgi_inputs *inputs, unsigned group) {
  int64_t options = 1;
  for (int i = 0; i < inputs->count; i++)
    if (group >> i & 1U) options *= inputs->of[i].levels;
  return options;
}

unsigned dgi_player_inputs(const dgi_inputs *inputs, dgobst_player player) {
  unsigned group = 0;
  for (int i = 0; i < inputs->count; i++)
    if (inputs->of[i].player == player) group |= 1U << i;
  return group;
}

dgi_pair dgi_option_pair(const dgi_inputs *inputs, unsigned group, int64_t option) {
  int64_t members[2] = {inputs->central.a, inputs->central.b};
  for (int i = inputs->count - 1; i >= 0; i--) {
    if (!(group >> i & 1U)) continue;
    const dgi_input *input = &inputs->of[i];
    members[input->player] += (option % input->levels - input->central) * input->stride;
    option /= input->levels;
  }
  return (dgi_pair){members[DGOBST_CONTROL], members[DGOBST_DISTURBANCE]};
}

int64_t dgi_pair_option(const dgi_inputs *inputs, unsigned group, dgi_pair pair) {
  int64_t option = 0;
  for (int i = 0; i < inputs->count; i++) {
    const dgi_input *input = &inputs->of[i];
    const int64_t member = input->player == DGOBST_CONTROL ? pair.a : pair.b;
    if (group >> i & 1U) option = option * input->levels + member / input->stride % input->levels;
  }
  return option;
}
