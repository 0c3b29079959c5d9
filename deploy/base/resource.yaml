apiVersion: apps/v1
kind: Deployment
metadata:
  name: resource
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: resource}
  template:
    metadata:
      labels: {app.kubernetes.io/name: resource}
    spec:
      containers:
        - name: sparring
          command: [sparring, serve, resource]
          ports:
            - {name: grpc, containerPort: 7401}
          envFrom:
            - configMapRef: {name: sparring}
            - secretRef: {name: sparring-providers, optional: true}
          env:
            - name: SPARRING_LISTEN
              value: 0.0.0.0:7401
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: RESOURCE_POSTGRES_PASSWORD}}
            - name: SPARRING_POSTGRES_URL
              value: postgresql://resource:$(POSTGRES_PASSWORD)@$(POSTGRES_DATABASE)
            - name: SPARRING_SECRET_KEYS
              valueFrom: {secretKeyRef: {name: sparring, key: SPARRING_SECRET_KEYS}}
            - name: SPARRING_QDRANT_KEY
              valueFrom: {secretKeyRef: {name: sparring, key: QDRANT_KEY}}
          resources:
            requests: {cpu: 200m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: resource
spec:
  selector: {app.kubernetes.io/name: resource}
  ports:
    - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: resource
spec:
  maxUnavailable: 1
  # While a store is down every pod is unready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: resource}
