CPU_FLAGS := -mthumb -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16
UART_IRQ := 0
QEMU_MACHINE := mps2-an500
