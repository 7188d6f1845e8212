"""Text to bits and back. `coder.py` runs on the kernel, and `bitarray_coder.py` shows the steps."""
