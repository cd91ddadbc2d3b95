# After `mvn package`: docker compose -f deploy/compose.yaml up --build
# Servers on the host reach Kafka at 127.0.0.1:9092. Status: http://127.0.0.1:9464  Prometheus: http://127.0.0.1:9090
services:
  kafka:
    image: apache/kafka:4.0.0
    ports: ["127.0.0.1:9092:9092"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INSIDE://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INSIDE://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"

  headgate:
    build:
      context: ../target/headgate-dist/headgate
      dockerfile: deploy/Dockerfile
    command: [run, --slo=1s, --bootstrap-servers=kafka:19092, --host=0.0.0.0]
    ports: ["127.0.0.1:9464:9464"]
    mem_limit: 512m
    depends_on: [kafka]

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes: ["./prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]
