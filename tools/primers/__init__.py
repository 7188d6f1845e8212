"""The recipe of the two primers in robustcode/codec/frames. `python -m tools.primers --help` runs it.

`leaves` makes the released primer.leaves from the released primer.dict, byte for byte.

`dictionary` follows the rules by which primer.dict was made, but does not give its bytes. Only the start,
written.txt, is the same. The program that counted the rest was not kept, and neither were the versions of
the software that it read.

The released primers are part of the format, and never change. A new one needs a new version of the frame.
"""
