/* I0 in long double. */
#pragma once

/* exp(-|x|) I0(x), for finite x. */
long double naive_i0e(long double x);
