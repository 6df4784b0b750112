# Builds the flight core alone, as a static library. It needs only a C99 compiler.
#
#   make                                   for this machine
#   make CROSS=arm-none-eabi- CPU_FLAGS="-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"

BUILD ?= build
ifdef CROSS
CC := $(CROSS)gcc
AR := $(CROSS)ar
endif
CFLAGS ?= -O2

include core/flags.mk

SOURCES := $(wildcard core/*.c core/*/*.c)
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)

$(BUILD)/libflockstep.a: $(OBJECTS)
	$(AR) rcs $@ $^

$(BUILD)/%.o: %.c core/flags.mk
	@mkdir -p $(@D)
	$(CC) $(CORE_FLAGS) $(WARNINGS) $(CPU_FLAGS) $(CFLAGS) -MMD -c $< -o $@

.PHONY: clean
clean:
	rm -rf $(BUILD)

-include $(OBJECTS:.o=.d)
