/* The windows that are one formula each, apart from cosine sums and Kaiser's. */
#pragma once

#include "windows/window.h"

/* Whether the finite `parameters` of one window are in range for its kind. */
bool tsm_formula_accepts(tsm_window_kind kind, const double *parameters);

/* As tsm_shape_points, for an order of 1 or more. */
void tsm_formula_points(const tsm_window_shape *shape, int64_t first, int64_t count, double *out);
