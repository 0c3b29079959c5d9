apiVersion: apps/v1
kind: Deployment
metadata:
  name: simulator
spec:
  # Its autoscaler sets the replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: simulator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: simulator}
    spec:
      containers:
        - name: sparring
          command: [sparring, serve, simulator]
          ports:
            - {name: grpc, containerPort: 7403}
          envFrom:
            - configMapRef: {name: sparring}
            - secretRef: {name: sparring-providers, optional: true}
          env:
            - name: SPARRING_LISTEN
              value: 0.0.0.0:7403
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: SIMULATOR_POSTGRES_PASSWORD}}
            - name: SPARRING_POSTGRES_URL
              value: postgresql://simulator:$(POSTGRES_PASSWORD)@$(POSTGRES_DATABASE)
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: simulator
spec:
  selector: {app.kubernetes.io/name: simulator}
  ports:
    - {name: grpc, port: 7403}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: simulator
spec:
  maxUnavailable: 1
  # While a store is down every pod is unready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: simulator}
