"""Cython bindings: arrays become pointers, statuses become exceptions, and the GIL is let go."""
