# Workers follow their queue's jobs, sparring_queue_depth plus sparring_queue_taken.
# An external metrics server must supply that figure:
# prometheus-adapter with ../prometheus/adapter.yaml, or KEDA with the component in ../keda.
# Without one, each stays at its minimum.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: simulator
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: simulator}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: External
      external:
        metric:
          name: sparring_queue_jobs
          selector:
            matchLabels: {queue: simulator}
        # Below a replica's 256 slots.
        target: {type: AverageValue, averageValue: "200"}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: judge
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: judge}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: External
      external:
        metric:
          name: sparring_queue_jobs
          selector:
            matchLabels: {queue: judge}
        # Below a replica's 256 slots.
        target: {type: AverageValue, averageValue: "200"}
