#ifndef DGI_IO_VTK_H
#define DGI_IO_VTK_H

#include "export.h"

/* Writes a grid file, unless `status` is a failure on some rank. The job needs its path, view,
 * space, count, names and fields. Collective. */
dgobst_status dgi_vtk_write(dgi_export *job, double t, dgobst_status status);

/* Writes `length` bytes of text for an XML attribute in double quotes. */
void dgi_vtk_escape(dgi_draft *draft, const char *text, size_t length);

#endif
