/* Whether this build of the core computes as every other does. */
#ifndef FS_SELF_TEST_H
#define FS_SELF_TEST_H

#include <stdbool.h>

/* The core refuses to start unless this holds. */
bool fs_arithmetic_is_exact(void);

#endif
