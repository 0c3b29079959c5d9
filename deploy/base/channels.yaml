apiVersion: apps/v1
kind: Deployment
metadata:
  name: channels
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: channels}
  template:
    metadata:
      labels: {app.kubernetes.io/name: channels}
    spec:
      containers:
        - name: sparring
          command: [sparring, serve, channels]
          ports:
            - {name: grpc, containerPort: 7407}
            - {name: webhooks, containerPort: 7410}
          envFrom:
            - configMapRef: {name: sparring}
            - secretRef: {name: sparring-providers, optional: true}
          env:
            - name: SPARRING_LISTEN
              value: 0.0.0.0:7407
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: CHANNELS_POSTGRES_PASSWORD}}
            - name: SPARRING_POSTGRES_URL
              value: postgresql://channels:$(POSTGRES_PASSWORD)@$(POSTGRES_DATABASE)
            - name: SPARRING_WEBHOOK_LISTEN
              value: 0.0.0.0:7410
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: channels
spec:
  selector: {app.kubernetes.io/name: channels}
  ports:
    - {name: grpc, port: 7407}
    - {name: webhooks, port: 7410}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: channels
spec:
  maxUnavailable: 1
  # While a store is down every pod is unready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: channels}
