apiVersion: apps/v1
kind: Deployment
metadata:
  name: judge
spec:
  # Its autoscaler sets the replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: judge}
  template:
    metadata:
      labels: {app.kubernetes.io/name: judge}
    spec:
      containers:
        - name: sparring
          command: [sparring, serve, judge]
          ports:
            - {name: grpc, containerPort: 7404}
          envFrom:
            - configMapRef: {name: sparring}
            - secretRef: {name: sparring-providers, optional: true}
          env:
            - name: SPARRING_LISTEN
              value: 0.0.0.0:7404
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: JUDGE_POSTGRES_PASSWORD}}
            - name: SPARRING_POSTGRES_URL
              value: postgresql://judge:$(POSTGRES_PASSWORD)@$(POSTGRES_DATABASE)
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: judge
spec:
  selector: {app.kubernetes.io/name: judge}
  ports:
    - {name: grpc, port: 7404}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: judge
spec:
  maxUnavailable: 1
  # While a store is down every pod is unready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: judge}
