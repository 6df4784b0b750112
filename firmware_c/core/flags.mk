# What every build of the core needs, after any other flags and in this order. Fast math or a fused
# multiply-add would change the bits (see also math/strict_fp.h); errno and builtins would call libc;
# a law's struct lives in a byte array.
CORE_FLAGS := -std=c99 -ffreestanding -fno-fast-math -ffp-contract=off -fno-math-errno -fno-strict-aliasing -fno-stack-protector

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wdouble-promotion -Wvla -Wundef -Wcast-qual -Wstrict-prototypes -Wmissing-prototypes
