# Every service and every store, on one machine. First: sparring new-secrets. See docs/guides/deploy.md.
name: sparring

x-service: &service
  image: sparring:0.1.0
  # The name is no registry's. The gateway's entry builds it for all.
  pull_policy: never
  # Any further settings, such as sign-in.
  env_file: [{path: settings.env, required: false}]
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp, "/var/lib/sparring:uid=10001,gid=10001,mode=0700"]
  volumes: ["cache:/var/cache/sparring"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Longer than SPARRING_DRAIN_SECONDS, and than publishing what is left.
  stop_grace_period: 45s
  healthcheck:
    test: [CMD, sparring, probe]
    interval: 15s
    timeout: 10s
    start_period: 60s
  depends_on: &stores
    nats: {condition: service_healthy}
    postgres: {condition: service_healthy}

x-settings: &settings
  SPARRING_NATS_URL: nats://${NATS_LOGIN}@nats:4222
  SPARRING_SERVICE_TOKEN: ${SPARRING_SERVICE_TOKEN}
  SPARRING_HEALTH_LISTEN: 0.0.0.0:7409
  SPARRING_LOG_FORMAT: json
  SPARRING_RESOURCE_ADDRESS: resource:7401
  SPARRING_ORCHESTRATOR_ADDRESS: orchestrator:7402
  SPARRING_SIMULATOR_ADDRESS: simulator:7403
  SPARRING_JUDGE_ADDRESS: judge:7404
  SPARRING_ANALYTICS_ADDRESS: analytics:7405
  SPARRING_CHANNELS_ADDRESS: channels:7407
  OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
  OTEL_EXPORTER_OTLP_PROTOCOL: http/protobuf
  # Those without a value are passed on from .env or the shell, when set there.
  SPARRING_ALLOW_URLS:
  OPENAI_BASE_URL:

x-provider-keys: &provider-keys
  OPENAI_API_KEY:
  ANTHROPIC_API_KEY:
  GEMINI_API_KEY:

x-s3-login: &s3-login
  AWS_ACCESS_KEY_ID: ${S3_ACCESS_KEY}
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY}
  AWS_DEFAULT_REGION: us-east-1

x-check: &check
  interval: 5s
  timeout: 5s
  start_period: 60s

# Postgres refuses to start without the secrets. Waiting for it keeps a store from starting with no password.
x-after-postgres: &after-postgres
  postgres: {condition: service_healthy}

services:
  resource:
    <<: *service
    command: [sparring, serve, resource]
    environment:
      <<: [*settings, *provider-keys]
      SPARRING_LISTEN: 0.0.0.0:7401
      SPARRING_POSTGRES_URL: postgresql://resource:${RESOURCE_POSTGRES_PASSWORD}@postgres:5432/sparring
      SPARRING_SECRET_KEYS: ${SPARRING_SECRET_KEYS}
      SPARRING_PUBLIC_URL: ${SPARRING_PUBLIC_URL:-http://127.0.0.1:7400}
      SPARRING_QDRANT_URL: http://qdrant:6333
      SPARRING_QDRANT_KEY: ${QDRANT_KEY}
    depends_on:
      <<: *stores
      qdrant: {condition: service_healthy}

  orchestrator:
    <<: *service
    command: [sparring, serve, orchestrator]
    environment:
      <<: *settings
      SPARRING_LISTEN: 0.0.0.0:7402
      SPARRING_POSTGRES_URL: postgresql://orchestrator:${ORCHESTRATOR_POSTGRES_PASSWORD}@postgres:5432/sparring

  simulator:
    <<: *service
    command: [sparring, serve, simulator]
    environment:
      <<: [*settings, *provider-keys]
      SPARRING_LISTEN: 0.0.0.0:7403
      SPARRING_POSTGRES_URL: postgresql://simulator:${SIMULATOR_POSTGRES_PASSWORD}@postgres:5432/sparring

  judge:
    <<: *service
    command: [sparring, serve, judge]
    environment:
      <<: [*settings, *provider-keys]
      SPARRING_LISTEN: 0.0.0.0:7404
      SPARRING_POSTGRES_URL: postgresql://judge:${JUDGE_POSTGRES_PASSWORD}@postgres:5432/sparring

  analytics:
    <<: *service
    command: [sparring, serve, analytics]
    environment:
      <<: [*settings, *s3-login]
      SPARRING_LISTEN: 0.0.0.0:7405
      SPARRING_CLICKHOUSE_URL: http://sparring:${CLICKHOUSE_PASSWORD}@clickhouse:8123/sparring
      SPARRING_STORAGE_POLICY: tiers
      SPARRING_ARCHIVE: s3://sparring/archive
      AWS_ENDPOINT_URL: http://s3:8333
    depends_on:
      <<: *stores
      clickhouse: {condition: service_healthy}

  gateway:
    <<: *service
    build: {context: ., dockerfile: deploy/Dockerfile}
    command: [sparring, serve, gateway]
    ports: ["${PUBLISH_ON:-127.0.0.1}:7400:7400"]
    environment:
      <<: *settings
      SPARRING_LISTEN: 0.0.0.0:7406
      SPARRING_PUBLIC_LISTEN: 0.0.0.0:7400
      SPARRING_PUBLIC_URL: ${SPARRING_PUBLIC_URL:-http://127.0.0.1:7400}
      SPARRING_POSTGRES_URL: postgresql://gateway:${GATEWAY_POSTGRES_PASSWORD}@postgres:5432/sparring
      SPARRING_OWNER_KEY: ${SPARRING_OWNER_KEY}
      SPARRING_NATS_ACCOUNT_SEED: ${SPARRING_NATS_ACCOUNT_SEED}
      SPARRING_NATS_PUBLIC_URL: ${SPARRING_NATS_PUBLIC_URL:-nats://127.0.0.1:4222}

  channels:
    <<: *service
    command: [sparring, serve, channels]
    ports: ["${PUBLISH_ON:-127.0.0.1}:7410:7410"]
    environment:
      <<: [*settings, *provider-keys]
      SPARRING_LISTEN: 0.0.0.0:7407
      SPARRING_WEBHOOK_LISTEN: 0.0.0.0:7410
      SPARRING_POSTGRES_URL: postgresql://channels:${CHANNELS_POSTGRES_PASSWORD}@postgres:5432/sparring

  postgres:
    image: postgres:17.6-bookworm
    restart: unless-stopped
    command: [postgres, -c, max_connections=300]
    shm_size: 256mb
    environment:
      POSTGRES_DB: sparring
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
      RESOURCE_POSTGRES_PASSWORD: ${RESOURCE_POSTGRES_PASSWORD}
      ORCHESTRATOR_POSTGRES_PASSWORD: ${ORCHESTRATOR_POSTGRES_PASSWORD}
      SIMULATOR_POSTGRES_PASSWORD: ${SIMULATOR_POSTGRES_PASSWORD}
      JUDGE_POSTGRES_PASSWORD: ${JUDGE_POSTGRES_PASSWORD}
      GATEWAY_POSTGRES_PASSWORD: ${GATEWAY_POSTGRES_PASSWORD}
      CHANNELS_POSTGRES_PASSWORD: ${CHANNELS_POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./deploy/stores/postgres/roles.sh:/docker-entrypoint-initdb.d/roles.sh:ro
    healthcheck:
      <<: *check
      # Over TCP, which opens only once the roles exist.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres]

  nats:
    image: nats:2.11.9-alpine
    restart: unless-stopped
    command: [nats-server, --config, /etc/nats/server.conf]
    # For subscribers.
    ports: ["${PUBLISH_ON:-127.0.0.1}:4222:4222"]
    environment:
      NATS_OPERATOR: ${NATS_OPERATOR}
      NATS_SYSTEM_ACCOUNT: ${NATS_SYSTEM_ACCOUNT}
      NATS_ACCOUNTS: ${NATS_ACCOUNTS}
    volumes:
      - nats:/data
      - ./deploy/stores/nats/server.conf:/etc/nats/server.conf:ro
    healthcheck:
      <<: *check
      test: [CMD, wget, -qO-, "http://127.0.0.1:8222/healthz"]
    depends_on: *after-postgres

  clickhouse:
    image: clickhouse/clickhouse-server:25.8.28.1
    restart: unless-stopped
    ulimits: {nofile: 262144}
    environment:
      <<: *s3-login
      CLICKHOUSE_USER: sparring
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD}
      WARM_TIER_URL: http://s3:8333/sparring/warm/
    volumes:
      - clickhouse:/var/lib/clickhouse
      - ./deploy/stores/clickhouse/tiers.xml:/etc/clickhouse-server/config.d/tiers.xml:ro
    healthcheck:
      <<: *check
      test: [CMD, wget, -qO-, "http://127.0.0.1:8123/ping"]
    depends_on:
      s3: {condition: service_healthy}

  qdrant:
    image: qdrant/qdrant:v1.16.3
    restart: unless-stopped
    environment:
      QDRANT__SERVICE__API_KEY: ${QDRANT_KEY}
      QDRANT__TELEMETRY_DISABLED: "true"
    volumes: ["qdrant:/qdrant/storage"]
    healthcheck:
      <<: *check
      # The image has no HTTP client.
      test:
        - CMD
        - bash
        - -c
        - exec 3<>/dev/tcp/127.0.0.1/6333 && printf 'GET /readyz HTTP/1.0\r\n\r\n' >&3 && grep -q ' 200 ' <&3
    depends_on: *after-postgres

  s3:
    image: chrislusf/seaweedfs:4.18
    restart: unless-stopped
    # Only S3 asks for a login, so the other parts stay on loopback. The first write makes the bucket.
    entrypoint: [weed]
    command:
      - server
      - -dir=/data
      - -ip=127.0.0.1
      - -ip.bind=127.0.0.1
      - -master.peers=none
      - -master.telemetry=false
      - -master.volumeSizeLimitMB=256
      - -volume.max=0
      - -s3
      - -s3.ip.bind=0.0.0.0
      - -s3.port.iceberg=0
    environment: *s3-login
    volumes: ["s3:/data"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -qO-, "http://127.0.0.1:8333/healthz"]
    depends_on: *after-postgres

  collector:
    image: sparring-collector:0.136.0
    pull_policy: never
    build:
      # The collector's image has nothing to check its health with.
      dockerfile_inline: |
        FROM otel/opentelemetry-collector-contrib:0.136.0
        COPY --from=busybox:1.37.0-musl /bin/busybox /wget
    restart: unless-stopped
    command: [--config, /etc/collector/config.yaml]
    volumes: ["./deploy/stores/collector/config.yaml:/etc/collector/config.yaml:ro"]
    healthcheck:
      <<: *check
      test: [CMD, /wget, -qO-, "http://127.0.0.1:13133/"]

volumes:
  cache:
  clickhouse:
  nats:
  postgres:
  qdrant:
  s3:
