"""Writing a column of numbers."""

from tapsmith._files.contents import Contents


def _spelled(tap: complex) -> str:
    """The shortest digits that give the same bits back."""
    return f"{tap.real!r}{tap.imag:+}j" if isinstance(tap, complex) else repr(tap)


def write_csv(contents: Contents) -> str:
    return "".join(f"{_spelled(tap)}\n" for tap in contents.taps.tolist())


def write_text(contents: Contents) -> str:
    comments = "".join(f"# {line}".rstrip() + "\n" for line in contents.description())
    return comments + write_csv(contents)
