# What every build of the core needs. A fused multiply-add would change the bits; errno and
# builtins would call libc; a law's struct lives in a byte array.
CORE_FLAGS := -std=c99 -ffreestanding -ffp-contract=off -fno-math-errno -fno-strict-aliasing -fno-stack-protector

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wdouble-promotion -Wvla -Wundef -Wcast-qual -Wstrict-prototypes -Wmissing-prototypes
