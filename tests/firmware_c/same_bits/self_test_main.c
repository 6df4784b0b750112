/* Prints the self-test's verdict, with the FPU set as the build's macros say. */
#include <fenv.h>
#include <stdio.h>

#include "commands/self_test.h"

int main(void) {
#ifdef ROUNDING
    fesetround(ROUNDING);
#endif
#ifdef MXCSR_BITS
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | MXCSR_BITS);
#endif
    puts(fs_arithmetic_is_exact() ? "exact" : "wrong");
    return 0;
}
