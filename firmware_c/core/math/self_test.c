#include "self_test.h"

bool fs_arithmetic_is_exact(void) {
    /* The product rounds to 1. A fused multiply-add keeps its last bits. */
    const volatile double above = 1.0 + 0x1p-30;
    const volatile double below = 1.0 - 0x1p-30;
    return !(above * below - 1.0 < 0.0);
}
