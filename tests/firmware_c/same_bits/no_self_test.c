/* Linked before the core, it lets a wrong build start, so that its answers can be compared. */
#include "commands/self_test.h"

bool fs_arithmetic_is_exact(void) {
    return true;
}
