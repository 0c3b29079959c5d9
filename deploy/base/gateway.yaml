apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: gateway}
  template:
    metadata:
      labels: {app.kubernetes.io/name: gateway}
    spec:
      containers:
        - name: sparring
          command: [sparring, serve, gateway]
          ports:
            - {name: grpc, containerPort: 7406}
            - {name: public, containerPort: 7400}
          envFrom:
            - configMapRef: {name: sparring}
          env:
            - name: SPARRING_LISTEN
              value: 0.0.0.0:7406
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: GATEWAY_POSTGRES_PASSWORD}}
            - name: SPARRING_POSTGRES_URL
              value: postgresql://gateway:$(POSTGRES_PASSWORD)@$(POSTGRES_DATABASE)
            - name: SPARRING_PUBLIC_LISTEN
              value: 0.0.0.0:7400
            - name: SPARRING_OWNER_KEY
              valueFrom: {secretKeyRef: {name: sparring, key: SPARRING_OWNER_KEY, optional: true}}
            - name: SPARRING_NATS_ACCOUNT_SEED
              valueFrom: {secretKeyRef: {name: sparring, key: SPARRING_NATS_ACCOUNT_SEED, optional: true}}
            - name: SPARRING_OIDC_CLIENT_SECRET
              valueFrom: {secretKeyRef: {name: sparring, key: SPARRING_OIDC_CLIENT_SECRET, optional: true}}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  selector: {app.kubernetes.io/name: gateway}
  ports:
    - {name: public, port: 7400}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gateway
spec:
  maxUnavailable: 1
  # While a store is down every pod is unready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: gateway}
