"""A file that cannot be trusted is refused before any home is opened."""

import hashlib
import io
import json
import zipfile

import pytest

from sparring_ops.backup.loading import check_known
from sparring_ops.backup.manifest import BackupError
from sparring_ops.backup.reading import open_backup
from sparring_ops.migrations import migrations_of
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS
from sparring_runtime.whole_file import whole_file
from tests.backup.released_home import DUMPS, RELEASES

WHOLE = (DUMPS / RELEASES[0] / "home.zip").read_bytes()
MIGRATIONS = {service: migrations_of(service) for service in SERVICES_WITH_LOGS}
EVENTS = "postgres/judge/events.tsv"


def rewritten(edit_manifest=lambda manifest: None, members=None):
    """A sound ZIP file, whose manifest matches its own checksum. A member that is None is left out."""
    with zipfile.ZipFile(io.BytesIO(WHOLE)) as whole:
        found = {name: whole.read(name) for name in whole.namelist()}
    edit_manifest(manifest := json.loads(found["manifest.json"]))
    found["manifest.json"] = json.dumps(manifest).encode()
    found["manifest.sha256"] = hashlib.sha256(found["manifest.json"]).hexdigest()
    with zipfile.ZipFile(out := io.BytesIO(), "w") as copy:
        for name, data in (found | (members or {})).items():
            if data is not None:
                copy.writestr(name, data)
    return out.getvalue()


def with_file(part, name):
    return rewritten(lambda it: it[part].update({name: it["keys"]["secrets/master-keys"]}))


def check(path, data):
    path.write_bytes(data)
    with open_backup(path) as backup:
        check_known(backup, MIGRATIONS)
        backup.verify()
        return backup.manifest


REFUSED = {
    "is cut short": lambda: WHOLE[:-1],
    "or is not a backup": lambda: b"",
    "its writing was broken off": lambda: rewritten(members={"manifest.json": None}),
    "events.tsv' is missing": lambda: rewritten(members={EVENTS: None}),
    "events.tsv' does not match its checksum": lambda: rewritten(members={EVENTS: b"1\n"}),
    "events.tsv' is too long": lambda: rewritten(members={EVENTS: bytes(2**20)}),
    "manifest.json does not match": lambda: rewritten(members={"manifest.json": b"{}"}),
    "has format 2, and this Sparring reads up to 1": lambda: rewritten(lambda it: it.update(format=2)),
    "lists no schema": lambda: rewritten(lambda it: it["schemas"].clear()),
    "newer Sparring, which has 'sparring_judge/0999_later'": lambda: rewritten(
        lambda it: it["schemas"]["judge"]["migrations"].append("sparring_judge/0999_later")
    ),
    "newer Sparring, which has 'billing'": lambda: rewritten(
        lambda it: it["schemas"].update(billing={"migrations": [], "tables": {}, "sequences": {}})
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_cut_damaged_or_later_file_is_refused_with_its_cause(tmp_path, cause):
    with pytest.raises(BackupError, match=cause):
        check(tmp_path / "backup", REFUSED[cause]())


@pytest.mark.parametrize("part", ["reports", "keys"])
@pytest.mark.parametrize(
    "name", ["../outside", "/outside", "default/../../outside", "a/..", "servers/secret/x"]
)
def test_a_name_that_leads_elsewhere_is_refused(tmp_path, part, name):
    with pytest.raises(BackupError, match="is not the name of"):
        check(tmp_path / "backup", with_file(part, name))


def test_a_changed_byte_is_refused_unless_it_changes_nothing_that_is_restored(tmp_path):
    intact, refusals = check(tmp_path / "backup", WHOLE), 0
    for place in (places := range(0, len(WHOLE), 211)):
        damaged = bytearray(WHOLE)
        damaged[place] ^= 0x55
        try:
            assert check(tmp_path / "backup", damaged) == intact
        except BackupError:
            refusals += 1
    assert refusals > len(places) * 0.8


def test_a_backup_that_fails_leaves_the_earlier_one(tmp_path):
    (path := tmp_path / "backup").write_bytes(b"earlier")
    with pytest.raises(OSError, match="full"), whole_file(path, is_precious=True) as out:
        out.write(b"half")
        raise OSError("full")
    assert [it.read_bytes() for it in tmp_path.iterdir()] == [b"earlier"]


def test_the_commands_refuse_bad_files_and_make_no_home(sparring, tmp_path):
    elsewhere = sparring.using(SPARRING_HOME=tmp_path / "home")
    (tmp_path / "damaged.zip").write_bytes(rewritten(members={EVENTS: b""}))
    assert "damaged.zip is damaged" in elsewhere("restore", "damaged.zip", code=2).err
    assert "suite.yaml exists and is not a backup" in elsewhere("backup", sparring.suite(), code=2).err
    assert "nothing to back up" in elsewhere("backup", "new.zip", code=2).err
    assert not (tmp_path / "home").exists() and not (tmp_path / "new.zip").exists()
