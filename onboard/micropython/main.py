"""What a board runs when it starts. Choose your UART and its speed here."""

from flight.link import serve
from machine import UART

serve(UART(1, 115200, rxbuf=1024))
