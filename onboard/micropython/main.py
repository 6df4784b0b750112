"""What a board runs when it starts. Choose your UART and its speed here."""

import gc

from machine import UART

# Collecting often packs the code together as it loads, which leaves room for the buffers.
gc.threshold(2048)
from flight.link import serve  # noqa: E402

serve(UART(1, 115200, rxbuf=1024))
