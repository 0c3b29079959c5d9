apiVersion: apps/v1
kind: Deployment
metadata:
  name: orchestrator
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: orchestrator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: orchestrator}
    spec:
      containers:
        - name: sparring
          command: [sparring, serve, orchestrator]
          ports:
            - {name: grpc, containerPort: 7402}
          envFrom:
            - configMapRef: {name: sparring}
          env:
            - name: SPARRING_LISTEN
              value: 0.0.0.0:7402
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: ORCHESTRATOR_POSTGRES_PASSWORD}}
            - name: SPARRING_POSTGRES_URL
              value: postgresql://orchestrator:$(POSTGRES_PASSWORD)@$(POSTGRES_DATABASE)
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: orchestrator
spec:
  selector: {app.kubernetes.io/name: orchestrator}
  ports:
    - {name: grpc, port: 7402}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: orchestrator
spec:
  maxUnavailable: 1
  # While a store is down every pod is unready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: orchestrator}
