apiVersion: v1
kind: Service
metadata:
  name: chartrier-console
spec:
  selector:
    app.kubernetes.io/name: chartrier-console
  ports:
    - {name: http, port: 7604}
---
# It takes the cluster's default class. Have its controller accept a transfer: many stop at 1 MB.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: chartrier-console
spec:
  tls:
    - hosts: [archives.example.org]
      secretName: chartrier-console-https
  rules:
    - host: archives.example.org
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: chartrier-console
                port: {name: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: chartrier-console
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: chartrier-console
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: chartrier-console-entrance
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: chartrier-console
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              chartrier/console: allowed
      ports:
        - port: http
  egress:
    # The identity provider. Narrow this to its addresses.
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [169.254.0.0/16]
      ports:
        - port: 443
---
# With no DNS name, it cannot pass for a service.
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: chartrier-console
spec:
  secretName: chartrier-console-tls
  commonName: chartrier-console
  usages: [digital signature, client auth]
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Always}
  issuerRef: {name: chartrier}
