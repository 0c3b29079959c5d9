"""Short forms of the run service's calls, which raise gRPC's own errors."""

from sparring.sdk.connection import Connection
from sparring.v1 import run_service_pb2 as api


class RunCalls(Connection):
    def save_suite(self, name, config, cases):
        return super().save_suite(name, config, cases, {})

    def request_run(self, request):
        return self.runs.CreateRun(request)

    def create_run(self, suite_id, source=""):
        return self.request_run(api.CreateRunRequest(suite_id=suite_id, source_run_id=source))

    def import_run(self, name, config, cases, recordings):
        parts = {"name": name, "config": config}, {"cases": cases}, {"recordings": recordings}
        return self.runs.ImportRun(api.ImportRunRequest(**part) for part in parts)

    def resume_run(self, run_id, errors, max_cost):
        request = api.ResumeRunRequest(run_id=run_id, retry_errors=errors, max_cost_usd=max_cost)
        return self.runs.ResumeRun(request)

    def cancel_run(self, run_id):
        return self.runs.CancelRun(api.CancelRunRequest(run_id=run_id))

    def set_baseline(self, run_id):
        return self.runs.SetBaseline(api.SetBaselineRequest(run_id=run_id))

    def compare_runs(self, baseline, candidate, options):
        request = api.CompareRunsRequest(
            baseline_run_id=baseline, candidate_run_id=candidate, options=options
        )
        return self.runs.CompareRuns(request)
