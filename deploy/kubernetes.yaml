# Set the image, and first create the secret:
#   kubectl create secret generic protoshift \
#     --from-literal=PROTOSHIFT_DATABASE_URL=postgres://… --from-literal=PROTOSHIFT_ADMIN_KEYS=…
apiVersion: apps/v1
kind: Deployment
metadata:
  name: protoshift
spec:
  selector:
    matchLabels: { app: protoshift }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app: protoshift }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "8080" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: protoshift
          image: protoshift:0.1.0
          ports:
            - { name: http, containerPort: 8080 }
          envFrom:
            - secretRef: { name: protoshift }
          env:
            - { name: PROTOSHIFT_SCHEMA_DIR, value: /schemas }
            - { name: PROTOSHIFT_TRUST_PROXY, value: "1" }
            - { name: PROTOSHIFT_MAX_SPOOL_BYTES, value: 8GiB }
          resources:
            requests: { cpu: "1", memory: 1Gi, ephemeral-storage: 9Gi }
            limits: { memory: 3Gi, ephemeral-storage: 10Gi }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 10
          readinessProbe:
            # Cached schemas convert without the database, so its outage must not take every pod out of service.
            httpGet: { path: "/readyz?store=false", port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # Time for the gateway to hear that the pod is going.
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: spool, mountPath: /tmp }
            - { name: schemas, mountPath: /schemas, readOnly: true }
      volumes:
        - name: spool
          emptyDir: { sizeLimit: 9Gi }
        - name: schemas
          configMap: { name: protoshift-schemas, optional: true }
---
apiVersion: v1
kind: Service
metadata:
  name: protoshift
spec:
  selector: { app: protoshift }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: protoshift
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: protoshift }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: protoshift
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: protoshift }
