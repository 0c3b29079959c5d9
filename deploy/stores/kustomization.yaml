# The stores of a trial. Only NATS has replicas. docker-compose.yml mounts the same settings.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - postgres.yaml
  - nats.yaml
  - clickhouse.yaml
  - qdrant.yaml
  - s3.yaml
  - collector.yaml
  - network-policies.yaml
labels:
  - pairs: {app.kubernetes.io/part-of: sparring, app.kubernetes.io/component: store}
    includeTemplates: true
configMapGenerator:
  - {name: postgres, files: [postgres/roles.sh]}
  - {name: nats, files: [nats/server.conf, nats/cluster.conf]}
  - {name: clickhouse, files: [clickhouse/tiers.xml]}
  - {name: collector, files: [collector/config.yaml]}
