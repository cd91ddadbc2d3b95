# Agents that share the partitions of headgate.events. Each can follow 1,000 nodes.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: headgate
spec:
  replicas: 2
  selector:
    matchLabels: {app: headgate}
  template:
    metadata:
      labels: {app: headgate}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9465"}
    spec:
      enableServiceLinks: false
      containers:
        - name: agent
          image: headgate:0.3.0
          args: [run, --slo=500ms, --bootstrap-servers=kafka:9092, --metrics-host=0.0.0.0, --metrics-port=9465]
          env: [{name: JAVA_OPTS, value: -Xmx1g}]
          # Such as HEADGATE_KAFKA_SECURITY_PROTOCOL and HEADGATE_KAFKA_SASL_JAAS_CONFIG.
          envFrom: [{secretRef: {name: headgate-kafka, optional: true}}]
          ports: [{name: metrics, containerPort: 9465}]
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            initialDelaySeconds: 20
            periodSeconds: 10
          resources:
            requests: {cpu: "1", memory: 1280Mi}
            limits: {cpu: "2", memory: 1536Mi}
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          # Kafka's compression libraries unpack themselves here.
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      volumes: [{name: tmp, emptyDir: {}}]
