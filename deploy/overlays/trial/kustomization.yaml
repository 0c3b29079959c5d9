# Everything in one namespace, stores included. Nothing here is backed up.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sparring
resources:
  - ../../base
  - ../../stores
images:
  - {name: sparring, newName: registry.example.com/sparring, newTag: 0.1.0}
configMapGenerator:
  - name: sparring
    behavior: merge
    literals:
      - POSTGRES_DATABASE=postgres:5432/sparring
      - NATS_SERVERS=nats-0.nats:4222,nats-1.nats:4222,nats-2.nats:4222
      - CLICKHOUSE_SCHEME=http
      - CLICKHOUSE_DATABASE=clickhouse:8123/sparring
      - SPARRING_STORAGE_POLICY=tiers
      - SPARRING_QDRANT_URL=http://qdrant:6333
      - SPARRING_ARCHIVE=s3://sparring/archive
      - AWS_ENDPOINT_URL=http://s3:8333
      - AWS_DEFAULT_REGION=us-east-1
      - OTEL_EXPORTER_OTLP_ENDPOINT=http://collector:4318
      - OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf
      # As `kubectl port-forward` shows them.
      - SPARRING_PUBLIC_URL=http://127.0.0.1:7400
      - SPARRING_NATS_PUBLIC_URL=nats://127.0.0.1:4222
