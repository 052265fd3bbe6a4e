"""Show users' text, such as an id or a file's name, without letting it break a format."""


def printable(text: str) -> str:
    """Spell control characters out as escapes, so that the text is one line of valid XML."""
    return ''.join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
