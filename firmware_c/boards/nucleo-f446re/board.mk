CHIP_FAMILY := stm32f4
CPU_FLAGS := -mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
UART_IRQ := 38
# QEMU has no F446. Its F405 has the same processor, memory and USART2, which is its UART 1.
QEMU_MACHINE := netduinoplus2
QEMU_UART := 1
PYOCD_TARGET := stm32f446retx
OPENOCD_TARGET := target/stm32f4x.cfg
