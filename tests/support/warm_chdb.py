"""For tests that query a home's analytics many times, and are not about the engine's start."""

from contextlib import closing, contextmanager


@contextmanager
def warm_chdb(home):
    """Keeps chDB running between sessions. No other process may use this home's analytics meanwhile,
    nor this process another's."""
    import chdb

    (folder := home / "analytics").mkdir(mode=0o700, exist_ok=True)
    with closing(chdb.connect(str(folder / "data"))):
        yield
