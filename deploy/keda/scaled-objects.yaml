apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: simulator
spec:
  scaleTargetRef: {name: simulator}
  # Never 0: the workers themselves report the queue.
  minReplicaCount: 2
  maxReplicaCount: 20
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus-operated.monitoring:9090
        query: >-
          max(sparring_queue_depth{namespace="sparring", queue="simulator"}
          + sparring_queue_taken{namespace="sparring", queue="simulator"})
        threshold: "200"
        # While NATS is down there is no figure, which must not count as an empty queue.
        ignoreNullValues: "false"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: judge
spec:
  scaleTargetRef: {name: judge}
  # Never 0: the workers themselves report the queue.
  minReplicaCount: 2
  maxReplicaCount: 20
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus-operated.monitoring:9090
        query: >-
          max(sparring_queue_depth{namespace="sparring", queue="judge"}
          + sparring_queue_taken{namespace="sparring", queue="judge"})
        threshold: "200"
        # While NATS is down there is no figure, which must not count as an empty queue.
        ignoreNullValues: "false"
