# For prometheus-adapter: the figure that ../base/autoscalers.yaml asks for.
# Every replica reports the whole queue, hence max. Taken jobs count, or busy workers would be scaled away.
externalRules:
  - seriesQuery: sparring_queue_depth{namespace!=""}
    resources:
      overrides:
        namespace: {resource: namespace}
    name: {matches: ^sparring_queue_depth$, as: sparring_queue_jobs}
    metricsQuery: max by (queue) (sparring_queue_depth{<<.LabelMatchers>>} + sparring_queue_taken{<<.LabelMatchers>>})
