# Nothing reaches a pod but the calls listed here.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: closed-by-default
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: sparring}
  policyTypes: [Ingress]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: resource
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: resource}
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [orchestrator, simulator, judge, analytics, gateway, channels]}
      ports: [{port: 7401}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: orchestrator
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: orchestrator}
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [resource, judge, analytics, gateway, channels]}
      ports: [{port: 7402}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: simulator
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: simulator}
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [resource, analytics, gateway]}
      ports: [{port: 7403}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: judge
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: judge}
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [resource, analytics, gateway]}
      ports: [{port: 7404}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: analytics
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: analytics}
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [gateway, channels]}
      ports: [{port: 7405}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: channels
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: channels}
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [analytics, gateway]}
      ports: [{port: 7407}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gateway-public
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: gateway}
  ingress:
    - ports: [{port: 7400}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: channels-webhooks
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: channels}
  ingress:
    - ports: [{port: 7410}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: metrics
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/component: service}
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: 7409}]
---
# These call addresses that users choose. Behind the URL policy, this keeps them from a cloud's metadata.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: no-link-local
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/name, operator: In, values: [resource, simulator, judge, channels]}
  policyTypes: [Egress]
  egress:
    - to:
        - namespaceSelector: {}
        - ipBlock: {cidr: 0.0.0.0/0, except: [169.254.0.0/16]}
        - ipBlock: {cidr: "2000::/3"}
    # A node's DNS cache is link-local.
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
