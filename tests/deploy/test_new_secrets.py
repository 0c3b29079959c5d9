import stat

from click.testing import CliRunner

from sparring.cli.commands.new_secrets import generate, new_secrets
from sparring.cli.exits import Refused


def test_secrets_are_private_and_never_overwritten(tmp_path):
    file = tmp_path / ".env"
    assert CliRunner().invoke(new_secrets, [str(file)]).exit_code == 0
    first = file.read_text()

    again = CliRunner().invoke(new_secrets, [str(file)], standalone_mode=False)
    assert isinstance(again.exception, Refused)
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == (first, 0o600)


def test_no_value_comes_twice_or_needs_quoting():
    values = [*generate().values(), *generate().values()]

    assert len(set(values)) == len(values)
    assert set("".join(values)).isdisjoint(" \n\"'$#\\")
