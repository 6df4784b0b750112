/* Whether this build of the core, on this processor as it is now set, computes as all others do. */
#ifndef FS_SELF_TEST_H
#define FS_SELF_TEST_H

#include <stdbool.h>

/* The core refuses to start unless this holds. docs/platforms.md lists what it catches. */
bool fs_arithmetic_is_exact(void);

#endif
