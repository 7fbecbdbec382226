/* The samples beyond the ends of a signal. */
#pragma once

#include "arrays/samples.h"

/* Writes samples `first` to first + count - 1 of the padded signal, packed. They lie all before the
 * signal or all after it. */
void tsm_read_padding(tsm_run signal, int64_t length, tsm_pad pad, int64_t first, int64_t count,
                      tsm_run to);
