import os
import re
from copy import deepcopy

import pytest

from sparring_runtime.hosting.settings import SERVICES
from tests.deploy.api_server import running_api_server
from tests.deploy.containers import NAME, kubernetes_containers, of_kind, rendered, workloads
from tests.deploy.tools import ROOT

OVERLAYS = ("overlays/trial", "overlays/managed")


def pod_of(workload):
    """Pod security only warns of a workload. It refuses the pods that a controller would make of it."""
    template = deepcopy(workload["spec"]["template"])
    for claim in workload["spec"].get("volumeClaimTemplates", ()):
        name = claim["metadata"]["name"]
        template["spec"].setdefault("volumes", []).append(
            {"name": name, "persistentVolumeClaim": {"claimName": name}}
        )
    metadata = template["metadata"] | {key: workload["metadata"][key] for key in ("name", "namespace")}
    return {"apiVersion": "v1", "kind": "Pod", "metadata": metadata, "spec": template["spec"]}


def test_a_real_api_server_admits_both_overlays_and_their_pods_at_the_restricted_level(tmp_path):
    [namespace] = of_kind(rendered(OVERLAYS[0]), "Namespace").values()
    account = {"apiVersion": "v1", "kind": "ServiceAccount"}
    with running_api_server(tmp_path) as server:
        assert server.create(namespace) is None
        assert server.create(account | {"metadata": {"name": "default", "namespace": "sparring"}}) is None
        for objects in map(rendered, OVERLAYS):
            assert namespace in objects
            pods = map(pod_of, workloads(objects).values())
            for it in [*(it for it in objects if it != namespace), *pods]:
                assert server.create(it, dry_run=True) is None, (it["kind"], it["metadata"]["name"])

        as_root = pod_of(workloads(objects)["judge"])
        as_root["spec"]["securityContext"]["runAsUser"] = 0
        assert 'violates PodSecurity "restricted' in server.create(as_root)
        misspelt = deepcopy(workloads(objects)["judge"])
        misspelt["spec"]["replica"] = 2
        assert "unknown field" in server.create(misspelt)


@pytest.mark.parametrize("overlay", OVERLAYS)
def test_each_service_has_probes_resources_and_a_budget_and_no_secret_is_written_out(overlay, secrets):
    objects = rendered(overlay)
    for service in SERVICES:
        pod = workloads(objects)[service]["spec"]["template"]
        [container] = pod["spec"]["containers"]
        assert container["command"] == ["sparring", "serve", service]
        assert {"startupProbe", "livenessProbe", "readinessProbe"} <= container.keys()
        assert container["resources"]["requests"].keys() == {"cpu", "memory"}
        budget = of_kind(objects, "PodDisruptionBudget")[service]
        assert selects(budget["spec"]["selector"], pod["metadata"]["labels"])
    assert not of_kind(objects, "Secret")

    containers = kubernetes_containers(objects, {"sparring": secrets})
    holders = {
        key: {name for name, [it, *_] in containers.items() if value in " ".join(it.environment.values())}
        for key, value in secrets.items()
    }
    assert holders["SPARRING_SERVICE_TOKEN"] == set(SERVICES)
    assert holders["SPARRING_SECRET_KEYS"] == {"resource"}
    assert holders["SPARRING_OWNER_KEY"] == holders["SPARRING_NATS_ACCOUNT_SEED"] == {"gateway"}
    assert holders["JUDGE_POSTGRES_PASSWORD"] - {"postgres"} == {"judge"}
    assert holders["POSTGRES_PASSWORD"] <= {"postgres"}


def test_keda_takes_the_place_of_the_autoscalers_each_on_its_own_queue(tmp_path):
    base, keda = (os.path.relpath(ROOT / "deploy" / it, tmp_path) for it in ("overlays/managed", "keda"))
    (tmp_path / "kustomization.yaml").write_text(f"resources: [{base}]\ncomponents: [{keda}]\n")
    plain = of_kind(rendered("overlays/managed"), "HorizontalPodAutoscaler")
    scaled = of_kind(rendered(tmp_path), "ScaledObject")

    assert not of_kind(rendered(tmp_path), "HorizontalPodAutoscaler")
    assert plain.keys() == scaled.keys() == {"simulator", "judge"}
    for name, it in scaled.items():
        assert it["spec"]["scaleTargetRef"]["name"] == plain[name]["spec"]["scaleTargetRef"]["name"] == name
        assert re.findall(r'queue="(\w+)"', it["spec"]["triggers"][0]["metadata"]["query"]) == [name, name]
        assert plain[name]["spec"]["metrics"][0]["external"]["metric"]["selector"]["matchLabels"] == {
            "queue": name
        }
        # Or each apply would undo the scaling.
        assert "replicas" not in workloads(rendered(tmp_path))[name]["spec"]


def selects(selector, labels):
    wanted = {key: [value] for key, value in selector.get("matchLabels", {}).items()}
    for rule in selector.get("matchExpressions", ()):
        assert rule["operator"] == "In"
        wanted[rule["key"]] = rule["values"]
    return all(labels.get(key) in values for key, values in wanted.items())


def allowed_calls(objects):
    """Each (caller, callee, port) within the namespace. The caller is None where anyone may call."""
    pods = {name: it["spec"]["template"]["metadata"]["labels"] for name, it in workloads(objects).items()}
    allowed = set()
    for callee, labels in pods.items():
        policies = [it["spec"] for it in of_kind(objects, "NetworkPolicy").values()]
        policies = [it for it in policies if selects(it["podSelector"], labels)]
        assert any(it.get("policyTypes") == ["Ingress"] for it in policies), f"{callee} is open to all"
        for rule in (rule for it in policies for rule in it.get("ingress", ())):
            peers = [it["podSelector"] for it in rule.get("from", ()) if "podSelector" in it]
            callers = [pod[NAME] for pod in pods.values() if any(selects(it, pod) for it in peers)]
            ports = [it["port"] for it in rule["ports"]]
            allowed |= {
                (it, callee, port) for it in (callers if "from" in rule else [None]) for port in ports
            }
    return allowed


def callees(service):
    """By its source. The gateway routes to all, and analytics asks each log to erase itself."""
    source = "".join(path.read_text() for path in (ROOT / f"services/sparring_{service}").rglob("*.py"))
    named = set(re.findall(r'\bchannel\("(\w+)"\)', source))
    if re.search(r"\b(Worker|RunClients)\(", source):
        named.add("resource")
    # Webhooks read each public event from its service's log.
    if ".channel(log)" in source:
        named |= {"orchestrator", "simulator", "judge"}
    if service == "analytics":
        eraser = (ROOT / "services/sparring_analytics/retention/eraser.py").read_text()
        named |= set(re.findall(r'"(\w+)"', eraser))
    return (set(SERVICES) if service == "gateway" else named & set(SERVICES)) - {service, "gateway"}


def test_the_network_policies_allow_exactly_the_calls_that_are_made(secrets):
    objects = rendered("overlays/trial")
    containers = kubernetes_containers(objects, {"sparring": secrets})

    def port_in(service, variable):
        return int(re.findall(r":(\d+)\b", containers[service][0].environment[variable])[-1])

    made = {(it, callee, port_in(callee, "SPARRING_LISTEN")) for it in SERVICES for callee in callees(it)}
    for caller, callee, port in made:
        assert containers[caller][0].environment[f"SPARRING_{callee.upper()}_ADDRESS"] == f"{callee}:{port}"
    for service in SERVICES:
        made.add((service, "nats", port_in(service, "SPARRING_NATS_URL")))
        made.add((service, "collector", port_in(service, "OTEL_EXPORTER_OTLP_ENDPOINT")))
        if service != "analytics":
            made.add((service, "postgres", port_in(service, "SPARRING_POSTGRES_URL")))
    made |= {
        (None, "gateway", port_in("gateway", "SPARRING_PUBLIC_LISTEN")),
        (None, "channels", port_in("channels", "SPARRING_WEBHOOK_LISTEN")),
        ("resource", "qdrant", port_in("resource", "SPARRING_QDRANT_URL")),
        ("analytics", "clickhouse", port_in("analytics", "SPARRING_CLICKHOUSE_URL")),
        ("analytics", "s3", port_in("analytics", "AWS_ENDPOINT_URL")),
        ("clickhouse", "s3", port_in("clickhouse", "WARM_TIER_URL")),
        ("nats", "nats", port_in("nats", "NATS_ROUTES")),
    }

    assert allowed_calls(objects) == made
    for _, callee, port in made:
        assert port in [it["port"] for it in of_kind(objects, "Service")[callee]["spec"]["ports"]]
