# proxy: your containers, in any language, behind Headgate's proxy in each pod.
# sidecar: your containers, whose Java library has an agent in each pod. fleet: agents that share the partitions of a Kafka topic.
mode: fleet

# Build it with deploy/Dockerfile, and push it where the cluster can pull it.
image: headgate:0.3.0
imagePullSecrets: []

replicas: 2

# The agent's configuration file. Agents read it again when it changes.
config:
  slo: 500ms
  enforce: false

# A Secret whose keys become variables, such as HEADGATE_KAFKA_SASL_JAAS_CONFIG.
secret: ""

podLabels: {}
podAnnotations: {}

fleet:
  bootstrapServers: kafka:9092
  javaOptions: -Xmx1g
  resources:
    requests: {cpu: "1", memory: 1280Mi}
    limits: {cpu: "2", memory: 1536Mi}

proxy:
  # Your service's own containers and volumes. Point its Service at the port named proxy.
  containers: []
  volumes: []
  port: 8000
  upstream: http://127.0.0.1:8080
  # Of your server, through the proxy, which never holds a probe back.
  readinessPath: /healthz
  javaOptions: -Xmx96m -XX:MaxDirectMemorySize=192m -XX:+ExitOnOutOfMemoryError
  # With no limit on CPU, since every request would wait while it was throttled.
  resources:
    requests: {cpu: 250m, memory: 192Mi}
    limits: {memory: 448Mi}

sidecar:
  # Your service's own containers and volumes. Its gate posts to http://127.0.0.1:9464.
  containers: []
  volumes: []
  # The JVM must run out before the container does.
  javaOptions: -Xmx64m -XX:MaxDirectMemorySize=16m -XX:+ExitOnOutOfMemoryError
  resources:
    requests: {cpu: 50m, memory: 192Mi}
    limits: {cpu: 500m, memory: 256Mi}

# Only a fleet sees all the replicas of a service.
autoscaling:
  # keda, or hpa with prometheus-adapter.
  with: keda
  prometheus: http://prometheus.monitoring:9090
  # Each is {name: shop, minReplicas: 2, maxReplicas: 50}, and "deployment" if that has another name.
  services: []
