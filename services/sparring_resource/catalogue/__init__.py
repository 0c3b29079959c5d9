"""Gives any kind of entry event-sourced storage, unique names, etags and a history.

Describe a kind with a `Kind`. `Catalogue.change` changes any number of entries, all at once or not at all.
"""

from sparring_resource.catalogue.catalogue import Catalogue
from sparring_resource.catalogue.edit import Edit
from sparring_resource.catalogue.kind import Kind, check_name, name_digest, new_id
from sparring_resource.catalogue.view import View

__all__ = ["Catalogue", "Edit", "Kind", "View", "check_name", "name_digest", "new_id"]
