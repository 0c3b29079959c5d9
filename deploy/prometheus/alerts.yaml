# For Prometheus's rule_files, or the spec of a PrometheusRule. docs/reference/operations.md says what to do about each.
groups:
  - name: sparring
    rules:
      - alert: SparringIsSilent
        expr: absent(sparring_ready)
        for: 5m
        labels: {severity: page}
        annotations: {summary: No Sparring service is being scraped.}

      - alert: SparringNotReady
        expr: sparring_ready == 0
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: "{{ $labels.instance }} is not ready."}

      - alert: SparringStoreDown
        expr: max by (store) (sparring_store_up) == 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "No replica reaches {{ $labels.store }}."}

      - alert: SparringQueueHasNoWorker
        expr: >-
          (absent(sparring_job_slots{queue="orchestrator"})
          or absent(sparring_job_slots{queue="simulator"})
          or absent(sparring_job_slots{queue="judge"}))
          and on () count(sparring_ready)
        for: 5m
        labels: {severity: page}
        annotations: {summary: "No {{ $labels.queue }} is running."}

      - alert: SparringOutboxLag
        expr: max by (log, outlet) (sparring_outbox_lag_seconds) > 60
        for: 5m
        labels: {severity: page}
        annotations: {summary: "Events of {{ $labels.log }} are not being published."}

      - alert: SparringQueueBacklog
        expr: max by (queue) (sparring_queue_depth) > sum by (queue) (sparring_job_slots)
        for: 15m
        labels: {severity: ticket}
        annotations: {summary: "More {{ $labels.queue }} jobs wait than all its replicas can hold."}

      - alert: SparringJobsLost
        # The second half catches a counter's first step, which has no earlier sample to rise from.
        expr: >-
          sum by (queue) (
          increase(sparring_jobs_total{outcome=~"given_up|dropped"}[15m]) > 0
          or (sparring_jobs_total{outcome=~"given_up|dropped"} > 0
          unless sparring_jobs_total{outcome=~"given_up|dropped"} offset 15m))
        labels: {severity: ticket}
        annotations: {summary: "The {{ $labels.queue }} gave up on a job, or could not read one."}

      - alert: SparringModelErrors
        expr: >-
          sum by (provider) (rate(sparring_model_calls_total{outcome!="ok"}[10m]))
          / sum by (provider) (rate(sparring_model_calls_total[10m])) > 0.2
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: "Over a fifth of the calls to {{ $labels.provider }} fail."}

      - alert: SparringApiErrors
        expr: >-
          sum(rate(sparring_rpc_calls_total{port="public", code=~"INTERNAL|UNKNOWN|UNAVAILABLE"}[5m]))
          / sum(rate(sparring_rpc_calls_total{port="public"}[5m])) > 0.05
        for: 10m
        labels: {severity: page}
        annotations: {summary: Over 5% of API calls fail on the server's side.}

      - alert: SparringSpending
        # In dollars an hour. Set it from your budget.
        expr: sum(increase(sparring_cost_usd_total[1h])) > 500
        labels: {severity: ticket}
        annotations: {summary: Model calls cost more in the last hour than the limit in this rule.}
