# The services. An overlay says where the stores are; the Secret `sparring` is made apart (docs/guides/deploy.md).
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - resource.yaml
  - orchestrator.yaml
  - simulator.yaml
  - judge.yaml
  - analytics.yaml
  - gateway.yaml
  - channels.yaml
  - autoscalers.yaml
  - network-policies.yaml
labels:
  - pairs: {app.kubernetes.io/part-of: sparring}
    includeTemplates: true
patches:
  - {path: every-service.yaml, target: {kind: Deployment}}
# Its name ends in a hash of its contents, so a changed setting restarts the services.
configMapGenerator:
  - name: sparring
    literals:
      - SPARRING_HEALTH_LISTEN=0.0.0.0:7409
      - SPARRING_LOG_FORMAT=json
      - SPARRING_NATS_REPLICAS=3
      - SPARRING_RESOURCE_ADDRESS=resource:7401
      - SPARRING_ORCHESTRATOR_ADDRESS=orchestrator:7402
      - SPARRING_SIMULATOR_ADDRESS=simulator:7403
      - SPARRING_JUDGE_ADDRESS=judge:7404
      - SPARRING_ANALYTICS_ADDRESS=analytics:7405
      - SPARRING_CHANNELS_ADDRESS=channels:7407
