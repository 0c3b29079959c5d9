apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: clickhouse
spec:
  replicas: 1
  serviceName: clickhouse
  selector:
    matchLabels: {app.kubernetes.io/name: clickhouse}
  template:
    metadata:
      labels: {app.kubernetes.io/name: clickhouse}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 101
        runAsGroup: 101
        fsGroup: 101
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: clickhouse
          image: clickhouse/clickhouse-server:25.8.28.1
          env:
            - name: CLICKHOUSE_USER
              value: sparring
            - name: CLICKHOUSE_PASSWORD
              valueFrom: {secretKeyRef: {name: sparring, key: CLICKHOUSE_PASSWORD}}
            - name: WARM_TIER_URL
              value: http://s3:8333/sparring/warm/
            - name: AWS_DEFAULT_REGION
              value: us-east-1
            - name: AWS_ACCESS_KEY_ID
              valueFrom: {secretKeyRef: {name: sparring, key: S3_ACCESS_KEY}}
            - name: AWS_SECRET_ACCESS_KEY
              valueFrom: {secretKeyRef: {name: sparring, key: S3_SECRET_KEY}}
          ports:
            - {name: http, containerPort: 8123}
          readinessProbe:
            httpGet: {path: /ping, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/clickhouse}
            - {name: settings, mountPath: /etc/clickhouse-server/config.d/tiers.xml, subPath: tiers.xml}
      volumes:
        - {name: settings, configMap: {name: clickhouse}}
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
  name: clickhouse
spec:
  selector: {app.kubernetes.io/name: clickhouse}
  ports:
    - {name: http, port: 8123}
