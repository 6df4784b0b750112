/* Splits the input into packets, and hands each to the stage that it is for. */
#ifndef FS_INPUT_H
#define FS_INPUT_H

#include "../state.h"

/* Configuration and commands take effect at once. A `tick` runs the stored commands that are due,
 * and opens a tick, which is left open. */
void fs_take_input(fs_core *core, const uint8_t *input, size_t length);

#endif
