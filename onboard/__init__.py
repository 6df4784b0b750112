"""The flight computer seen from Python: its packets, and the C core behind them."""
