"""What Compose or Kubernetes would start, read from what the real tools make of our files."""

import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

from tests.deploy.tools import ROOT, output_of, tool

NAME = "app.kubernetes.io/name"
_REFERENCE = re.compile(r"\$\((\w+)\)")


@dataclass(frozen=True)
class Container:
    # How others reach it.
    host: str
    image: str
    command: list
    environment: dict
    # The text of each mounted file, by its path.
    files: dict
    # The paths of its writable volumes.
    volumes: list
    # A command, or the port and path of an HTTP request.
    readiness: list | tuple


def compose_config(*flags):
    command = [tool("docker-compose"), "--project-directory", ROOT, *flags, "config", "--format", "json"]
    return json.loads(output_of(*command, env={}))


def compose_containers(env_file):
    """By service, its one container."""
    return {
        name: [_from_compose(name, service)]
        for name, service in compose_config("--env-file", env_file)["services"].items()
    }


def _from_compose(name, service):
    mounts = service.get("volumes", [])
    return Container(
        name,
        service["image"],
        [*(service.get("entrypoint") or ()), *(service.get("command") or ())],
        {key: value for key, value in service.get("environment", {}).items() if value is not None},
        {it["target"]: Path(it["source"]).read_text() for it in mounts if it["type"] == "bind"},
        [it["target"] for it in mounts if it["type"] == "volume"],
        service["healthcheck"]["test"][1:],
    )


@cache
def rendered(folder):
    return list(yaml.safe_load_all(output_of(tool("kustomize"), "build", ROOT / "deploy" / folder)))


def of_kind(objects, *kinds):
    return {it["metadata"]["name"]: it for it in objects if it["kind"] in kinds}


def workloads(objects):
    return of_kind(objects, "Deployment", "StatefulSet")


def kubernetes_containers(objects, secrets):
    """By workload: each pod of a headless service, or else one. `secrets` holds each Secret's data."""
    maps = {name: it["data"] for name, it in of_kind(objects, "ConfigMap").items()}
    found = {}
    for name, workload in workloads(objects).items():
        spec = workload["spec"]
        is_headless = of_kind(objects, "Service")[name]["spec"].get("clusterIP") == "None"
        hosts = [f"{name}-{it}.{name}" for it in range(spec["replicas"])] if is_headless else [name]
        found[name] = [_from_pod(host, spec["template"]["spec"], maps, secrets) for host in hosts]
    return found


def _from_pod(host, pod, maps, secrets):
    [container] = pod["containers"]
    mapped = {it["name"]: maps[it["configMap"]["name"]] for it in pod.get("volumes", ()) if "configMap" in it}
    files, volumes = {}, []
    for mount in container["volumeMounts"]:
        if mount["name"] not in mapped:
            volumes.append(mount["mountPath"])
        elif "subPath" in mount:
            files[mount["mountPath"]] = mapped[mount["name"]][mount["subPath"]]
        else:
            files |= {f"{mount['mountPath']}/{key}": text for key, text in mapped[mount["name"]].items()}
    probe = container["readinessProbe"]
    if request := probe.get("httpGet"):
        ports = {it["name"]: it["containerPort"] for it in container["ports"]}
        readiness = (ports.get(request["port"], request["port"]), request["path"])
    else:
        readiness = probe["exec"]["command"]
    command = [*container.get("command", ()), *container.get("args", ())]
    environment = _environment(host, container, maps, secrets)
    return Container(host, container["image"], command, environment, files, volumes, readiness)


def _environment(host, container, maps, secrets):
    """As the kubelet builds it, except that a $(NAME) which is not set by then is an error."""
    found = {}
    for source in container.get("envFrom", ()):
        if reference := source.get("configMapRef"):
            found |= maps[reference["name"]]
        elif (reference := source["secretRef"])["name"] in secrets or not reference.get("optional"):
            found |= secrets[reference["name"]]
    for variable in container.get("env", ()):
        name, source = variable["name"], variable.get("valueFrom")
        if not source:
            found[name] = _REFERENCE.sub(lambda it: found[it[1]], variable["value"])
        elif reference := source.get("secretKeyRef"):
            if reference["key"] in secrets[reference["name"]] or not reference.get("optional"):
                found[name] = secrets[reference["name"]][reference["key"]]
        else:
            assert source == {"fieldRef": {"fieldPath": "metadata.name"}}
            found[name] = host.partition(".")[0]
    return found
