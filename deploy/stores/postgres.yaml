apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: postgres
spec:
  replicas: 1
  serviceName: postgres
  selector:
    matchLabels: {app.kubernetes.io/name: postgres}
  template:
    metadata:
      labels: {app.kubernetes.io/name: postgres}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: postgres
          image: postgres:17.6-bookworm
          args: [postgres, -c, max_connections=300]
          env:
            - name: POSTGRES_DB
              value: sparring
            # Below the volume's root, which Postgres does not own.
            - name: PGDATA
              value: /var/lib/postgresql/data/cluster
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: POSTGRES_PASSWORD}}
            - name: RESOURCE_POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: RESOURCE_POSTGRES_PASSWORD}}
            - name: ORCHESTRATOR_POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: ORCHESTRATOR_POSTGRES_PASSWORD}}
            - name: SIMULATOR_POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: SIMULATOR_POSTGRES_PASSWORD}}
            - name: JUDGE_POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: JUDGE_POSTGRES_PASSWORD}}
            - name: GATEWAY_POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: GATEWAY_POSTGRES_PASSWORD}}
            - name: CHANNELS_POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: CHANNELS_POSTGRES_PASSWORD}}
          ports:
            - {name: postgres, containerPort: 5432}
          readinessProbe:
            exec: {command: [pg_isready, --host, 127.0.0.1, --username, postgres]}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
            - {name: settings, mountPath: /docker-entrypoint-initdb.d}
      volumes:
        - {name: settings, configMap: {name: postgres}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: postgres
spec:
  selector: {app.kubernetes.io/name: postgres}
  ports:
    - {name: postgres, port: 5432}
