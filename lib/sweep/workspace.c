#include "sweep/workspace.h"

#include "base/context.h"
#include "mesh/collective.h"
#include <string.h>

static double *pop_spare(dgi_workspace *workspace) {
  double *values = workspace->spare_fields;
  memcpy(&workspace->spare_fields, values, sizeof workspace->spare_fields);
  return values;
}

void dgi_workspace_free(dgi_workspace *workspace) {
  while (workspace->spare_fields) dgi_free(pop_spare(workspace));
  dgi_buffer_free(&workspace->scratch);
  dgi_buffer_free(&workspace->plan);
  dgi_buffer_free(&workspace->limiter);
  for (int i = 0; i < DGI_MAX_SWEEPS; i++) dgi_buffer_free(&workspace->halos[i]);
}

dgobst_status dgi_take_field(dgi_workspace *workspace, double **values) {
  if (workspace->spare_fields) {
    *values = pop_spare(workspace);
    return DGOBST_OK;
  }
  const dgobst_space *space = workspace->space;
  double *fresh = dgi_allocate_values(space);
  const dgobst_status status = dgi_agree(space->mesh, fresh ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status != DGOBST_OK) {
    dgi_free(fresh);
    return status;
  }
  /* Mapping the pages is part of the set-up too. */
  if (workspace->dry_run) memset(fresh, 0, (size_t)space->size * sizeof *fresh);
  *values = fresh;
  return DGOBST_OK;
}

void dgi_give_field(dgi_workspace *workspace, double **values) {
  if (!*values) return;
  memcpy(*values, &workspace->spare_fields, sizeof workspace->spare_fields);
  workspace->spare_fields = *values;
  *values = NULL;
}

dgobst_status dgi_reserve_plan(dgi_workspace *workspace, size_t bytes) {
  if (workspace->plan.bytes >= (int64_t)bytes) return DGOBST_OK;
  const dgobst_status status =
      dgi_agree(workspace->space->mesh, dgi_buffer_reserve(&workspace->plan, NULL, 1, bytes));
  /* So that all ranks come this far again. */
  if (status != DGOBST_OK) dgi_buffer_free(&workspace->plan);
  return status;
}

const dgi_kernels *dgi_kernels_of(const dgobst_space *space) {
#ifdef DGI_X86_KERNELS
  if (space->mesh->context->kernel == DGOBST_KERNEL_AVX512) return &dgi_kernels_avx512;
  if (space->mesh->context->kernel == DGOBST_KERNEL_AVX2) return &dgi_kernels_avx2;
#else
  (void)space;
#endif
  return &dgi_kernels_portable;
}
