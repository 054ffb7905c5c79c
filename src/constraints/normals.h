/* The gradients of the constraints' functions, by differences, at an x where they have these
   levels. Any call here may jump out. */
#ifndef ZOSUB_NORMALS_H
#define ZOSUB_NORMALS_H

#include "constraints/repair.h"

/* Relative to a variable: the usual width of a difference. */
#define NORMAL_WIDTH 1.5e-8

/* `widths` are signed, and may be NULL. */
void find_normals(const repairer *f, const double *x, const double *levels, const double *widths,
                  double *normals);
/* Narrow enough not to cross a kink that is this far away. */
void find_near_normals(const repairer *f, const double *x, const double *levels, double distance,
                       double *normals);
/* Wide and on both sides, so that where kinks meet they are a mean of the faces. That leads inside,
   as one face's does not. They cost twice as many calls. */
void find_broad_normals(const repairer *f, const double *x, const double *levels, double *normals);

#endif
