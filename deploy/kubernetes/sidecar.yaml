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
        # A pod is ready only while all its containers run and pass their probes, and the service must
        # stay in rotation without its agent. So this one has no probes, and outlives the agent.
        - name: headgate
          image: headgate:0.3.0
          command:
            - sh
            - -c
            - |
              trap 'kill "$!"; wait; exit 0' TERM
              while :; do
                /opt/headgate/bin/headgate "$@" &
                wait "$!"
                echo "headgate: the agent ended with status $?, and starts again" >&2
                sleep 2 &
                wait "$!"
              done
            - headgate
          args: [run, --no-kafka, --slo=500ms, --metrics-host=0.0.0.0, --metrics-port=9465]
          # The JVM must run out before the container does, or the kernel ends the shell too.
          env: [{name: JAVA_OPTS, value: -Xmx64m -XX:MaxDirectMemorySize=16m -XX:+ExitOnOutOfMemoryError}]
          ports: [{name: metrics, containerPort: 9465}]
          resources:
            requests: {cpu: 50m, memory: 192Mi}
            limits: {cpu: 500m, memory: 256Mi}
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
