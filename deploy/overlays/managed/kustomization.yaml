# The services alone, on stores that someone else runs. Replace every example.com.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sparring
resources:
  - ../../base
# With KEDA installed:
# components: [../../keda]
images:
  - {name: sparring, newName: registry.example.com/sparring, newTag: 0.1.0}
configMapGenerator:
  - name: sparring
    behavior: merge
    literals:
      # The server itself, or a pooler in session mode.
      - POSTGRES_DATABASE=postgres.example.com:5432/sparring?sslmode=require
      - NATS_SERVERS=nats.example.com:4222
      - CLICKHOUSE_SCHEME=https
      - CLICKHOUSE_DATABASE=clickhouse.example.com:8443/sparring
      - SPARRING_QDRANT_URL=https://qdrant.example.com:6333
      - SPARRING_ARCHIVE=s3://reports.example.com/archive
      - AWS_DEFAULT_REGION=us-east-1
      - SPARRING_PUBLIC_URL=https://sparring.example.com
