apiVersion: apps/v1
kind: Deployment
metadata:
  name: analytics
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: analytics}
  template:
    metadata:
      labels: {app.kubernetes.io/name: analytics}
    spec:
      containers:
        - name: sparring
          command: [sparring, serve, analytics]
          ports:
            - {name: grpc, containerPort: 7405}
          envFrom:
            - configMapRef: {name: sparring}
          env:
            - name: SPARRING_LISTEN
              value: 0.0.0.0:7405
            - name: CLICKHOUSE_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: CLICKHOUSE_PASSWORD}}
            - name: SPARRING_CLICKHOUSE_URL
              value: $(CLICKHOUSE_SCHEME)://sparring:$(CLICKHOUSE_PASSWORD)@$(CLICKHOUSE_DATABASE)
            # Leave them out of the Secret where the pod has a cloud identity.
            - name: AWS_ACCESS_KEY_ID
              valueFrom: {secretKeyRef: {name: sparring, key: S3_ACCESS_KEY, optional: true}}
            - name: AWS_SECRET_ACCESS_KEY
              valueFrom: {secretKeyRef: {name: sparring, key: S3_SECRET_KEY, optional: true}}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: analytics
spec:
  selector: {app.kubernetes.io/name: analytics}
  ports:
    - {name: grpc, port: 7405}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: analytics
spec:
  maxUnavailable: 1
  # While a store is down every pod is unready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: analytics}
