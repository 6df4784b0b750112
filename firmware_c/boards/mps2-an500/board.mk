CPU_FLAGS := -mthumb -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16
UART_IRQ := 0
QEMU_MACHINE := mps2-an500
# Reassociation costs the CRC its free shifts, and early scheduling spills registers.
CFLAGS := -O3 -fno-tree-reassoc -fno-schedule-insns
