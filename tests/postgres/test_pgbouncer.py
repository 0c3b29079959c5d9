"""Services, backups and `doctor` through a real PgBouncer, with the strings that managed hosts hand out."""

from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import asyncpg
import pytest

from sparring_ops.stack.addresses import Addresses
from sparring_ops.stack.roles import ADMIN
from sparring_runtime.events.claims import Claims
from sparring_runtime.events.connection import connect
from sparring_runtime.events.connection_url import PostgresRefusal, read_url
from sparring_runtime.events.database import Database
from tests.postgres.pooler import running_pooler
from tests.support.cluster import Cluster, running_cluster
from tests.support.suites import MODELS, statuses, talks

NEON = "?sslmode=require&channel_binding=require"


@pytest.fixture(scope="module")
def pooler(shared_home):
    with running_pooler(shared_home.addresses) as running:
        yield running


async def setting(url, name):
    """With no limit to its patience, as in a service."""
    with closing(Database(url, "judge")) as database:
        return (await database.fetch("SELECT current_setting($1)", name))[0][0]


def test_new_services_migrate_run_and_are_backed_up_through_session_mode(sparring, monkeypatch):
    start = Cluster.start

    def start_behind_a_pooler(cluster, replica):
        if isinstance(cluster.addresses, Addresses):
            cluster.addresses = pools.enter_context(behind_a_pooler(cluster.addresses))
        start(cluster, replica)

    monkeypatch.setattr(Cluster, "start", start_behind_a_pooler)
    with ExitStack() as pools, running_cluster(sparring) as cluster:
        result = cluster.client("run", sparring.suite(**MODELS, cases=talks(3)), "--json").json
        assert statuses(result) == ["passed"] * 3
        sparring("backup", "all.tar", "--postgres-url", cluster.addresses.postgres_url(ADMIN))
        sparring("restore", "all.tar", "--check")


@contextmanager
def behind_a_pooler(addresses):
    with running_pooler(addresses) as pooler:
        yield SimpleNamespace(
            socket_dir=addresses.socket_dir, postgres_url=lambda role: pooler.url(role, query=NEON)
        )


async def test_a_claim_holds_through_session_mode_and_is_freed_with_its_process(pooler):
    first, second = (Claims(Database(pooler.url("judge"), "judge")) for _ in range(2))
    with closing(first), closing(second):
        assert (await first.take("job"), await second.take("job")) == (True, False)
        first.close()
        async with second.holding("job", across_processes=True):
            assert await second.take("job")


@pytest.mark.parametrize(
    ("database", "mode"),
    [
        ("transaction", "transaction"),
        ("one", "transaction"),
        ("warm", "transaction"),
        ("statement", "statement"),
    ],
)
async def test_other_modes_are_refused_and_leave_no_setting_behind(pooler, database, mode):
    for _ in range(3):
        with pytest.raises(PostgresRefusal, match=f"pooler in {mode} mode"):
            await connect(pooler.url("judge", database), {"enable_seqscan": "off"})
    with closing_client(await asyncpg.connect(pooler.url("judge", database))) as client:
        assert await client.execute("SELECT WHERE current_setting('enable_seqscan') = 'on'") == "SELECT 1"


@contextmanager
def closing_client(client):
    try:
        yield client
    finally:
        client.terminate()


def test_a_service_doctor_and_backup_stop_at_transaction_mode_with_the_cause(sparring, shared_home, pooler):
    server = sparring.using(
        SPARRING_POSTGRES_URL=pooler.url("judge", "transaction"),
        SPARRING_NATS_URL=shared_home.addresses.nats_url,
        SPARRING_LISTEN=f"unix:{shared_home.addresses.socket_dir}/pooled-judge",
    )
    assert "pooler in transaction mode" in server("serve", "judge", code=2).err
    assert "pooler in transaction mode" in " ".join(
        server("doctor", "--service", "judge", code=1).out.split()
    )
    assert "pooler in transaction mode" in server("backup", "all.tar", code=2).err


@pytest.mark.parametrize(
    "query",
    [
        NEON,
        "?channel_binding=require",
        "?sslmode=require&connect_timeout=15",
        "?sslmode=require&supa=base-pooler.x",
        "?pgbouncer=true&connection_limit=1&schema=public",
        "?ssl=true",
        "?sslmode=no-verify",
        "?sslmode=Require&gssencmode=disable&keepalives=1&keepalives_idle=30&",
        "?sslmode=verify-full&sslrootcert={certificate}&application_name=a%20b",
    ],
)
async def test_what_managed_hosts_hand_out_is_taken(pooler, query):
    url = pooler.url("judge", query=query.format(certificate=pooler.certificate))
    assert await setting(url, "search_path") == "judge"


async def test_keywords_and_the_urls_own_settings_are_taken(pooler):
    password = urlsplit(pooler.url("judge")).password
    keywords = f"host=127.0.0.1 port={pooler.port} dbname=session user=judge password='{password}'"
    assert await setting(f"{keywords} options='-c lock_timeout=7s'", "lock_timeout") == "7s"
    assert await setting(pooler.url("judge", query="?my.note=it's%5C"), "my.note") == "it's\\"


async def test_the_machines_own_roots_are_trusted_only_when_they_hold_the_certificate(pooler, monkeypatch):
    url = pooler.url("judge", query="?sslrootcert=system")
    with pytest.raises(PostgresRefusal, match="certificate is refused"):
        await setting(url, "jit")
    monkeypatch.setenv("SSL_CERT_FILE", str(pooler.certificate))
    assert await setting(url, "jit") == "off"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("judge:", "judge:hunter2", "refuses the role or its password"),
        ("judge:", "hunter2:", "refuses the role or its password"),
        ("/session", "/hunter2", "no database of that name"),
        ("/session", "/session?options=endpoint%3Dhunter2", "refuses the URL's options"),
        ("/session", "/session?hunter2=1", "does not know one of the URL's parameters"),
        ("/session", "/session?lock_timeout=hunter2", "refuses the value"),
        ("/session", "/session?sslmode=require&sslrootcert=/hunter2", "sslrootcert names cannot be read"),
        ("/session", "/session?gssencmode=require", "cannot do what its gssencmode asks"),
        ("/session", "/session?hunter2", "cannot be read"),
    ],
)
async def test_a_refusal_that_cannot_mend_is_not_waited_out_and_quotes_nothing(pooler, old, new, cause):
    with pytest.raises(PostgresRefusal, match=cause) as refused:
        await setting(pooler.url("judge").replace(old, new), "jit")
    assert "hunter2" not in str(refused.value)


async def test_a_server_with_no_tls_is_refused_when_the_url_needs_it(shared_home):
    with (
        running_pooler(shared_home.addresses, tls=False) as plain,
        pytest.raises(PostgresRefusal, match="needs TLS"),
    ):
        await setting(plain.url("judge", query=NEON), "jit")


def test_channel_binding_to_another_machine_needs_tls_and_is_said_to_be_lacking():
    url = read_url("postgresql://role@db.example/name?channel_binding=require")
    assert (url.dsn, url.lacks_channel_binding) == ("postgresql://role@db.example/name?sslmode=require", True)
    assert not read_url(
        "postgres://db.example?channel_binding=require&sslrootcert=system"
    ).lacks_channel_binding
