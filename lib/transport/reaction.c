#include "transport/reaction.h"

#include "base/error.h"
#include "field/limit.h"
#include "function/function.h"
#include "mesh/collective.h"
#include "sweep/pass.h"

dgobst_status dgi_limit_then_apply(const dgobst_transport *transport, dgi_workspace *workspace,
                                   const dgi_post_ops *post_ops, double *values) {
  if (dgi_has_bounds(transport) && !workspace->dry_run)
    DGI_TRY(dgi_agree(transport->space->mesh,
                      dgi_limit(transport->space, transport->bounds[0], transport->bounds[1],
                                &workspace->limiter, values)));
  return dgi_post_ops_in_place(workspace, post_ops, values);
}

dgobst_status dgi_sample_source(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                dgi_source_term *term) {
  const dgobst_function *source = transport->source;
  const double *constant = source ? dgi_function_constant(source) : NULL;
  if (constant) {
    term->constant = *constant;
    dgi_kernels_of(transport->space)->range(constant, 1, transport->source_range);
  }
  if (!source || constant) return DGOBST_OK;
  const bool steady = source->flags & DGOBST_STEADY;
  if (transport->source_samples) term->values = transport->source_samples;
  if (steady && term->values) return DGOBST_OK;

  if (!term->borrowed) DGI_TRY(dgi_take_field(workspace, &term->borrowed));
  DGI_TRY(dgi_agree(transport->space->mesh,
                    dgi_sample_nodes(source, "the source", transport->space, t, &term->borrowed)));
  term->values = term->borrowed;
  dgi_kernels_of(transport->space)
      ->range(term->values, transport->space->size, transport->source_range);
  if (steady && transport->caching) {
    transport->source_samples = term->borrowed;
    term->borrowed = NULL;
  }
  return DGOBST_OK;
}

void dgi_add_source(dgi_post_ops *post_ops, double factor, double weight,
                    const dgi_source_term *term) {
  if (factor != 1 || term->constant != 0)
    dgi_add_op(post_ops, (dgi_op){DGI_OP_AFFINE, NULL, factor, weight * term->constant});
  if (term->values) dgi_add_op(post_ops, (dgi_op){DGI_OP_ADD, term->values, weight, 0});
}
