"""What a script can rely on in a JSON document: its keys, and the type of each value."""

import re

# Keys below these are the user's own names.
_NAMED = re.compile(r"\.(coefficients|corrections|adopted|unknowns|functions)$")


def shape(value, path=""):
    """Such as `.points[].sigma[] number`. Nulls have no type, so only their key is listed."""
    if isinstance(value, dict):
        named = _NAMED.search(path)
        parts = (shape(item, f"{path}.{'*' if named else key}") for key, item in value.items())
    elif isinstance(value, list):
        parts = (shape(item, f"{path}[]") for item in value)
    elif value is None:
        return {path}
    else:
        return {path, f"{path} {({str: 'text', bool: 'flag'}).get(type(value), 'number')}"}
    return {path}.union(*parts)


def options(help_text):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", help_text.partition("\n\n")[0]))
