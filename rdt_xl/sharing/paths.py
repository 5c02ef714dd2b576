"""Paths on the sender's computer or network, which tell a stranger too much and lead nowhere on another computer."""

import re

_START = r"(?:file:[/\\]+|(?<![\w/\\])[A-Za-z]:[\\/]|(?<![\w\\])\\\\(?=\w)|(?<![\w/.:<\]])/(?:Users|home|Volumes)/)"
_FOLDERS = re.compile(_START + r"""(?:[^\\/"<>|*?\r\n]{0,255}[\\/]){0,64}""", re.IGNORECASE)
_WEB_ADDRESS = re.compile(r"(?!file:)[a-z][a-z0-9+.-]+:", re.IGNORECASE)
# No alternative starts with a look-behind, which would make the search through a large part several times slower.
PATH_IN_BYTES = re.compile(rb"""file:[/\\]|:\\(?<=[A-Za-z]:\\)|\\\\[\w.-]+\\|/(?<=["'>]/)(?:Users|home|Volumes)/""")


def without_folders(text: str) -> str:
    """Any text, with each path in it cut down to its file's name."""
    return _FOLDERS.sub("", text)


def is_path(text: str) -> bool:
    return _FOLDERS.match(text) is not None


def file_name(target: str) -> str:
    return re.split(r"[\\/]|%5[Cc]", target.rstrip("\\/"))[-1]


def portable_target(target: str) -> str:
    """A link's target without what belongs to one computer. A web address stays, and so does a subfolder."""
    is_local = not _WEB_ADDRESS.match(target) and re.match(r"file:|[a-z]:|[\\/]|\.\.", target, re.IGNORECASE)
    return (file_name(target).rstrip(":") or ".") if is_local else target
