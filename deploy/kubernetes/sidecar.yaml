# A service with Headgate beside it and no broker: its gate posts events to http://127.0.0.1:9464.
# Replace the first container with your own. Only metrics and health are open to the cluster.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
spec:
  replicas: 2
  selector:
    matchLabels: {app: web}
  template:
    metadata:
      labels: {app: web}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9465"}
    spec:
      # A Service named headgate would otherwise set HEADGATE_PORT.
      enableServiceLinks: false
      containers:
        - name: web
          image: web:latest
          ports: [{name: http, containerPort: 8080}]
        - name: headgate
          image: headgate:0.1.0
          args: [run, --no-kafka, --slo=500ms, --metrics-host=0.0.0.0, --metrics-port=9465]
          env: [{name: JAVA_OPTS, value: -Xmx64m}]
          ports: [{name: metrics, containerPort: 9465}]
          # No readiness probe: the service must stay in rotation without its agent.
          startupProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 10
          resources:
            requests: {cpu: 50m, memory: 192Mi}
            limits: {cpu: 500m, memory: 256Mi}
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
