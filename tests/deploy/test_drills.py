"""The trial overlay's services and its three NATS nodes, as processes, with faults during a run."""

import asyncio
import json
import os
import re
import subprocess
import threading
from collections import Counter
from contextlib import AsyncExitStack, ExitStack, closing, contextmanager, suppress
from functools import partial
from urllib.parse import urlsplit

from nats.aio.msg import Msg

from sparring_runtime.events.bus import Bus, Outgoing
from sparring_runtime.events.overflow import Overflow
from sparring_runtime.events.subjects import PUBLIC_STREAM, work_stream
from sparring_runtime.hosting.settings import SERVICES
from tests.deploy.containers import kubernetes_containers, rendered
from tests.deploy.deployment import Deployment, running_deployment
from tests.deploy.network import Network
from tests.deploy.tools import wait_gently
from tests.support.suites import CALLS_A_CONVERSATION, MODELS, essence, talks

CASES = 30
CALLS = CASES * CALLS_A_CONVERSATION
WORK = work_stream("").name


class RationedModel:
    """The mock, answering only as many calls as are allowed, so that a run cannot end before its faults."""

    def __init__(self, mock, network):
        self._mock = mock
        self._permits = threading.Semaphore(0)
        self._allowed = mock.stats()["total"]
        network.route("model", 8080, urlsplit(mock.url).port, self._permits)
        url = f"http://127.0.0.1:{network.port('model', 8080)}/v1"
        self.environment = mock.environment | {"OPENAI_BASE_URL": url}

    def answer(self, calls):
        self._allowed += calls
        self._permits.release(calls)
        wait_gently(lambda: self._mock.stats()["total"] >= self._allowed)

    def answer_the_rest_of_a_run(self):
        """Exactly a calm run's calls in all, so that one made twice would leave the run waiting."""
        self.answer(-self._allowed % CALLS)


@contextmanager
def trial(sparring, secrets, mock):
    with closing(Network(())) as outside:
        model = RationedModel(mock, outside)
        given = {"sparring": secrets, "sparring-providers": model.environment}
        containers = kubernetes_containers(rendered("overlays/trial"), given)
        for service in SERVICES:
            # Only so that a job which the dead node took with it comes again sooner.
            containers[service][0].environment["SPARRING_ACK_WAIT_SECONDS"] = "4"
        with running_deployment(sparring, containers) as deployment:
            yield deployment, model


def test_runs_outlast_a_rolling_restart_and_the_death_of_the_leading_nats_node(sparring, secrets, mock):
    suite = sparring.suite(**MODELS, cases=talks(CASES), concurrency=4)
    calm = essence(sparring("run", suite, "--json", code=1).json)

    with trial(sparring, secrets, mock) as (deployment, model):
        for drill in (restart_every_service, kill_the_leading_node):
            run = deployment.client.start("run", suite, "--json")
            model.answer(CALLS // 8)
            drill(deployment, model)
            model.answer_the_rest_of_a_run()
            assert essence(run.finish(1).json) == calm
            lines = deployment.client("events", run.run_id).out.splitlines()
            events = Counter(json.loads(line)["type"] for line in lines)
            assert (events["VerdictReady"], events["RunCompleted"]) == (CASES, 1)


def restart_every_service(deployment, model):
    """As a Deployment rolls: the new replica takes the calls before the old one is told to stop."""
    for new in [deployment.start_replica(service) for service in SERVICES]:
        old = deployment.replicas[new.service]
        deployment.send_calls_to(new)
        old.terminate()
        old.said("Draining")
        model.answer(CALLS // 20)
        # It may be waiting for one more answer.
        while not has_ended(old):
            model.answer(1)
        old.finish()


def has_ended(process):
    with suppress(subprocess.TimeoutExpired):
        process.wait(2)
    return process.returncode is not None


def kill_the_leading_node(deployment, model):
    leader = deployment.nats.leader_with_full_copies(WORK)
    for stream in (PUBLIC_STREAM.name, f"OBJ_{WORK}"):
        deployment.nats.leader_with_full_copies(stream)
    deployment.nats.kill(leader)


async def test_streams_gain_copies_once_there_is_room_and_a_large_job_is_read_while_a_node_is_down(
    sparring, secrets, caplog
):
    containers = kubernetes_containers(rendered("overlays/trial"), {"sparring": secrets})
    async with AsyncExitStack() as stack:
        deployment = Deployment(sparring, containers, stack)
        nodes, (*early, late) = deployment.nats, containers["nats"]
        url = deployment.network.translate(containers["judge"][0].environment["SPARRING_NATS_URL"], "judge")

        async def connected(copies):
            bus = Bus(url, replicas=copies)
            stack.push_async_callback(bus.close)
            await bus.connect()
            return bus

        # NATS 2.15 would wait for all three.
        nodes.join(*early)
        for copies in (1, 3):
            bus = await connected(copies)
            await bus.outage.retry(partial(bus.ensure, PUBLIC_STREAM))
        overflow, body = Overflow(bus, ""), os.urandom(bus.max_body + 1)
        await overflow.fit(Outgoing("job", b"small", None))
        assert f"Cannot give {PUBLIC_STREAM.name} the 3 copies" in caplog.text
        assert f"Cannot make {overflow.stream_name}" in caplog.text

        nodes.join(late)
        for stream in (PUBLIC_STREAM.name, overflow.stream_name):
            await asyncio.to_thread(nodes.leader_with_full_copies, stream)

        sent = await bus.outage.retry(partial(overflow.fit, Outgoing("job", body, None)))
        # A node that leads nothing, and a new connection, so that no read has cause to fail even once.
        leaders = {nodes.leader_with_full_copies(overflow.stream_name), nodes.metadata_leader()}
        nodes.kill(min(nodes.processes.keys() - leaders))
        reader = Overflow(await connected(3), "")
        for _ in range(6):
            assert await reader.body_of(Msg(bus.client, headers=sent.headers)) == body


def test_a_node_loads_every_account_before_its_first_caller(sparring, secrets):
    containers = kubernetes_containers(rendered("overlays/trial"), {"sparring": secrets})
    with ExitStack() as stack:
        nodes, node = Deployment(sparring, containers, stack).nats, containers["nats"][0]
        nodes.start(node)
        loaded = nodes.report(node.host, "/accountz")["accounts"]
    assert set(re.findall(r"\bA[A-Z2-7]{55}\b", secrets["NATS_ACCOUNTS"])) == set(loaded) - {"$G"}
