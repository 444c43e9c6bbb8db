/* A field's values in VTK's order, with the first axis running fastest. */
#ifndef DGI_IO_VTK_NODES_H
#define DGI_IO_VTK_NODES_H

#include "export.h"

enum { DGI_VTK_AXES = 3 };

/* As dgi_export_values(), for a grid of at most DGI_VTK_AXES free axes. Collective. */
dgobst_status dgi_vtk_values(const dgi_export *job, const dgobst_field *field);

#endif
