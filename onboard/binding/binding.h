/* exports.h with the headers that it needs; cffi reads that file without a preprocessor. */
#ifndef BINDING_H
#define BINDING_H

#include "flockstep.h"
#include "laws/user/call.h"

#include "exports.h"

#endif
