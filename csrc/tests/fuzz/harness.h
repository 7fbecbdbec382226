/* Turns any bytes into a valid use of the C API, and checks the result against the definition. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define FUZZ_INPUT_BYTES 96 /* more are ignored, and missing ones count as zeros */

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
