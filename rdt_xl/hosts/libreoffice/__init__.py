"""LibreOffice Calc: cell -> Basic (`basic`) -> a private connection (`wire`) -> our Python (`worker`).

LibreOffice's own Python is not used. It is often absent, and on Linux it crashes when another Python is first on PATH.
"""
