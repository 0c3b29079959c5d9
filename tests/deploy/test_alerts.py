import re

import yaml

from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.prometheus import prometheus_name
from tests.deploy.tools import ROOT, output_of, tool

RULES = ROOT / "deploy/prometheus/alerts.yaml"
ALERTS = [it["alert"] for it in yaml.safe_load(RULES.read_text())["groups"][0]["rules"]]
# Samples a minute apart, as START+STEPxCOUNT.
HEALTHY = {
    "sparring_ready": "1+0x30",
    'sparring_store_up{store="nats",instance="a"}': "1+0x30",
    'sparring_store_up{store="nats",instance="b"}': "0+0x30",
    'sparring_job_slots{queue="orchestrator"}': "256+0x30",
    'sparring_job_slots{queue="simulator"}': "256+0x30",
    'sparring_job_slots{queue="judge"}': "256+0x30",
    'sparring_queue_depth{queue="judge",instance="a"}': "200+0x30",
    'sparring_queue_depth{queue="judge",instance="b"}': "200+0x30",
    'sparring_outbox_lag_seconds{log="judge",outlet="work"}': "2+0x30",
    'sparring_jobs_total{queue="judge",outcome="given_up"}': "1+0x30",
    'sparring_model_calls_total{provider="openai",outcome="ok"}': "0+90x30",
    'sparring_model_calls_total{provider="openai",outcome="error"}': "0+10x30",
    'sparring_rpc_calls_total{port="public",code="NOT_FOUND"}': "0+90x30",
    "sparring_cost_usd_total": "0+1x30",
}
TROUBLE = {
    "SparringIsSilent": dict.fromkeys(HEALTHY),
    "SparringNotReady": {"sparring_ready": "0+0x30"},
    "SparringStoreDown": {'sparring_store_up{store="nats",instance="a"}': "0+0x30"},
    "SparringQueueHasNoWorker": {'sparring_job_slots{queue="simulator"}': None},
    "SparringOutboxLag": {'sparring_outbox_lag_seconds{log="judge",outlet="work"}': "0+60x30"},
    "SparringQueueBacklog": {'sparring_queue_depth{queue="judge",instance="a"}': "300+0x30"},
    "SparringJobsLost": {'sparring_jobs_total{queue="judge",outcome="dropped"}': "_x25 1+0x5"},
    "SparringModelErrors": {'sparring_model_calls_total{provider="openai",outcome="timeout"}': "0+20x30"},
    "SparringApiErrors": {'sparring_rpc_calls_total{port="public",code="INTERNAL"}': "0+10x30"},
    "SparringSpending": {"sparring_cost_usd_total": "0+20x30"},
}


def scene(series, firing):
    return {
        "interval": "1m",
        "input_series": [{"series": name, "values": it} for name, it in series.items() if it],
        "promql_expr_test": [
            {
                "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
                "eval_time": "30m",
                "exp_samples": [{"labels": f'{{alertname="{it}"}}', "value": 1} for it in firing],
            }
        ],
    }


def test_each_alert_fires_for_its_own_trouble_alone(tmp_path):
    assert list(TROUBLE) == ALERTS
    scenes = [scene(HEALTHY, []), *(scene(HEALTHY | change, [name]) for name, change in TROUBLE.items())]
    (tmp_path / "scenes.yaml").write_text(yaml.safe_dump({"rule_files": [str(RULES)], "tests": scenes}))

    assert "SUCCESS" in output_of(tool("promtool"), "test", "rules", tmp_path / "scenes.yaml")


def test_rules_and_scalers_use_only_real_metrics_and_labels():
    real = {prometheus_name(it): {*it.labels, "namespace"} for it in metrics.ALL}
    real["sparring_queue_jobs"] = set()
    for path in (ROOT / "deploy").rglob("*.yaml"):
        for name, matchers in re.findall(r"\b(sparring_\w+)(?:\{(.*?)\})?", path.read_text()):
            assert set(re.findall(r"(\w+)!?=", matchers)) <= real[name], (path, name)


def test_the_operations_page_says_what_to_do_about_each_alert():
    assert (
        re.findall(r"^\| `(Sparring\w+)`", (ROOT / "docs/reference/operations.md").read_text(), re.M)
        == ALERTS
    )
