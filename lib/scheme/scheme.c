/* Building schemes. */
#include "scheme/scheme.h"

#include "base/error.h"
#include "mesh/collective.h"

static dgobst_status create_node(dgobst_space *space, dgi_scheme_kind kind, int count, int depth,
                                 dgobst_scheme **scheme) {
  DGI_TRY(dgi_agree(space->mesh, DGI_CHECK_POINTER(scheme)));
  dgobst_scheme *created =
      dgi_allocate_zeroed(NULL, 1,
                          sizeof *created + (size_t)count * sizeof *created->parts +
                              (size_t)(depth - 1) * sizeof *created->pending);
  const dgobst_status status = dgi_agree(space->mesh, created ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status != DGOBST_OK) {
    dgi_free(created);
    return status;
  }
  created->workspace.space = created->space = dgobst_space_retain(space);
  created->kind = kind;
  created->depth = depth;
  created->pending = (void *)(created->parts + count);
  created->size = 1;
  created->count = count;
  *scheme = created;
  return DGOBST_OK;
}

dgobst_status dgobst_scheme_create(dgobst_transport *transport, dgobst_obstacle *obstacle,
                                   dgobst_scheme **scheme) {
  if (!transport && !obstacle)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "transport and obstacle are both NULL");
  dgobst_space *space =
      transport ? dgobst_transport_space(transport) : dgobst_obstacle_space(obstacle);
  DGI_TRY(dgi_agree(space->mesh, obstacle ? dgi_check_same_space(
                                                "obstacle", dgobst_obstacle_space(obstacle), space)
                                          : DGOBST_OK));
  DGI_TRY(create_node(space, DGI_SCHEME_STEP, 0, 1, scheme));
  (*scheme)->transport = dgobst_transport_retain(transport);
  (*scheme)->obstacle = dgobst_obstacle_retain(obstacle);
  return DGOBST_OK;
}

dgobst_status dgobst_scheme_create_identity(dgobst_space *space, dgobst_scheme **scheme) {
  DGI_REQUIRE(space);
  return create_node(space, DGI_SCHEME_STEP, 0, 1, scheme);
}

dgobst_status dgobst_scheme_create_custom(dgobst_space *space, dgobst_step_fn step, void *user,
                                          dgobst_cleanup_fn cleanup, dgobst_scheme **scheme) {
  DGI_REQUIRE(space);
  DGI_TRY(dgi_agree(space->mesh, DGI_CHECK_POINTER(step)));
  DGI_TRY(create_node(space, DGI_SCHEME_CUSTOM, 0, 1, scheme));
  (*scheme)->step = step;
  (*scheme)->step_user = user;
  (*scheme)->cleanup = cleanup;
  return DGOBST_OK;
}

static dgobst_status check_parts(dgi_scheme_kind kind, int count, dgobst_scheme *const *parts,
                                 const double *weights) {
  int64_t size = 1;
  for (int i = 0; i < count; i++) {
    if (!parts[i]) return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "parts[%d] is NULL", i);
    DGI_TRY(dgi_check_same_space("one of the parts", parts[i]->space, parts[0]->space));
    if (parts[i]->depth >= DGOBST_MAX_SCHEME_DEPTH)
      return DGI_FAIL(DGOBST_ERROR_LIMIT, "parts[%d] is nested %d deep, which is the limit", i,
                      parts[i]->depth);
    size += parts[i]->size;
    if (size > DGOBST_MAX_SCHEME_PARTS)
      return DGI_FAIL(DGOBST_ERROR_LIMIT, "the scheme would have more than 2^24 parts");
  }
  if (kind != DGI_SCHEME_SUM) return DGOBST_OK;
  DGI_REQUIRE(weights);
  return dgi_check_all_finite("weights", count, weights);
}

static dgobst_status combine(dgi_scheme_kind kind, int count, dgobst_scheme *const *parts,
                             const double *weights, dgobst_scheme **scheme) {
  DGI_TRY(dgi_check_range("count", count, 1, DGOBST_MAX_SCHEME_PARTS));
  DGI_REQUIRE(parts);
  DGI_REQUIRE(parts[0]);
  DGI_TRY(dgi_agree(parts[0]->space->mesh, check_parts(kind, count, parts, weights)));
  DGI_TRY(dgi_agree(parts[0]->space->mesh, DGI_CHECK_POINTER(scheme)));
  int depth = 0;
  for (int i = 0; i < count; i++) depth = (int)dgi_max(depth, parts[i]->depth + 1);
  /* Built aside, since `scheme` may point into `parts`. */
  dgobst_scheme *created = NULL;
  DGI_TRY(create_node(parts[0]->space, kind, count, depth, &created));
  for (int i = 0; i < count; i++) {
    created->parts[i] = (dgi_scheme_part){dgobst_scheme_retain(parts[i]), weights ? weights[i] : 1};
    created->size += parts[i]->size;
  }
  *scheme = created;
  return DGOBST_OK;
}

dgobst_status dgobst_scheme_create_sequence(int count, dgobst_scheme *const *parts,
                                            dgobst_scheme **scheme) {
  return combine(DGI_SCHEME_SEQUENCE, count, parts, NULL, scheme);
}

dgobst_status dgobst_scheme_create_min(int count, dgobst_scheme *const *parts,
                                       dgobst_scheme **scheme) {
  return combine(DGI_SCHEME_MIN, count, parts, NULL, scheme);
}

dgobst_status dgobst_scheme_create_max(int count, dgobst_scheme *const *parts,
                                       dgobst_scheme **scheme) {
  return combine(DGI_SCHEME_MAX, count, parts, NULL, scheme);
}

dgobst_status dgobst_scheme_create_sum(int count, dgobst_scheme *const *parts,
                                       const double *weights, dgobst_scheme **scheme) {
  return combine(DGI_SCHEME_SUM, count, parts, weights, scheme);
}

dgobst_scheme *dgobst_scheme_retain(dgobst_scheme *scheme) {
  if (scheme) dgi_retain(&scheme->references);
  return scheme;
}

void dgobst_scheme_release(dgobst_scheme *scheme) {
  if (!scheme || !dgi_drop(&scheme->references)) return;
  if (scheme->observer_cleanup) scheme->observer_cleanup(scheme->observer_user);
  if (scheme->cleanup) scheme->cleanup(scheme->step_user);
  for (int i = 0; i < scheme->count; i++) dgobst_scheme_release(scheme->parts[i].scheme);
  dgobst_transport_release(scheme->transport);
  dgobst_obstacle_release(scheme->obstacle);
  dgi_workspace_free(&scheme->workspace);
  dgobst_space_release(scheme->space);
  dgi_free(scheme);
}

dgobst_space *dgobst_scheme_space(const dgobst_scheme *scheme) {
  return scheme ? scheme->space : NULL;
}

dgobst_status dgobst_scheme_set_observer(dgobst_scheme *scheme, dgobst_observer_fn observer,
                                         void *user, dgobst_cleanup_fn cleanup, int64_t every) {
  DGI_REQUIRE(scheme);
  DGI_TRY(dgi_agree(scheme->space->mesh,
                    observer ? dgi_check_range("every", every, 1, INT64_MAX) : DGOBST_OK));
  if (scheme->observer_cleanup) scheme->observer_cleanup(scheme->observer_user);
  scheme->observer_cleanup = cleanup;
  scheme->observer = observer;
  scheme->observer_user = user;
  scheme->observe_every = every;
  return DGOBST_OK;
}
