# Puts KEDA in the place of the base's autoscalers. Set each serverAddress to your Prometheus.
# KEDA's NATS scaler will not do: it wants a consumer's name, and ours changes when a stream is made anew.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - scaled-objects.yaml
patches:
  - target: {kind: HorizontalPodAutoscaler}
    patch: |
      $patch: delete
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: any}
