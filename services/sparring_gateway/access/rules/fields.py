"""Checks of the fields that several requests have."""

import re

from google.protobuf.field_mask_pb2 import FieldMask

from sparring.v1.access_pb2 import ROLE_EDITOR, ROLE_OWNER, ROLE_VIEWER, Role
from sparring_runtime.hosting.refusals import invalid, stale

_LONGEST_NAME = 200
_EMAIL = re.compile(r"[^@\s\x00-\x1f]{1,64}@[^@\s\x00-\x1f]{1,255}")
_ASCII_LOWER = str.maketrans("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "abcdefghijklmnopqrstuvwxyz")


def checked_name(field: str, name: str) -> str:
    if not name.strip():
        raise invalid(field, "is required")
    if len(name) > _LONGEST_NAME:
        raise invalid(field, f"is longer than {_LONGEST_NAME} characters")
    return name


def checked_role(field: str, role: Role) -> Role:
    if role not in (ROLE_VIEWER, ROLE_EDITOR, ROLE_OWNER):
        raise invalid(field, "must be ROLE_VIEWER, ROLE_EDITOR or ROLE_OWNER")
    return role


def normal_email(text: str) -> str | None:
    """Only ASCII is folded: `lower()` would turn a Kelvin sign into someone else's "k"."""
    return text.translate(_ASCII_LOWER) if _EMAIL.fullmatch(text) else None


def check_mask(mask: FieldMask, changeable: str) -> None:
    for path in mask.paths:
        if path not in (changeable, "*"):
            raise invalid("update_mask", f'"{path}" cannot be changed; only "{changeable}" can')


def check_etag(etag: str, version: int, what: str) -> None:
    if etag and etag != str(version):
        raise stale(what)
