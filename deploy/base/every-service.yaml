# What all the services' Deployments have in common. Each migrates its own schema as it starts, under a lock.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-service
spec:
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  template:
    metadata:
      labels: {app.kubernetes.io/component: service}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "7409"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Longer than the pause below, SPARRING_DRAIN_SECONDS and publishing what is left.
      terminationGracePeriodSeconds: 50
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: service}
          matchLabelKeys: [app.kubernetes.io/name]
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: sparring
          image: sparring:0.1.0
          ports:
            - {name: health, containerPort: 7409}
          env:
            - name: SPARRING_SERVICE_TOKEN
              valueFrom: {secretKeyRef: {name: sparring, key: SPARRING_SERVICE_TOKEN}}
            - name: NATS_LOGIN
              valueFrom: {secretKeyRef: {name: sparring, key: NATS_LOGIN}}
            - name: SPARRING_NATS_URL
              value: nats://$(NATS_LOGIN)@$(NATS_SERVERS)
          startupProbe:
            httpGet: {path: /livez, port: health}
            periodSeconds: 2
            failureThreshold: 60
          # A store that is down fails only readiness: a restart would not bring it back.
          livenessProbe:
            httpGet: {path: /livez, port: health}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 5
            timeoutSeconds: 5
          # New calls still arrive until every node has heard that the pod is going.
          lifecycle:
            preStop: {sleep: {seconds: 5}}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: home, mountPath: /var/lib/sparring}
            - {name: cache, mountPath: /var/cache/sparring}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: home, emptyDir: {}}
        - {name: cache, emptyDir: {}}
        - {name: scratch, emptyDir: {}}
