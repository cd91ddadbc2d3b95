# A server in any language behind the proxy. Put your own image in place of web's.
# After `mvn package`: docker compose -f deploy/compose.proxy.yaml up --build
# Requests: http://127.0.0.1:8080  Status: http://127.0.0.1:9464
services:
  web:
    image: nginx:1.27

  headgate:
    build:
      context: ../target/headgate-dist/headgate
      dockerfile: deploy/Dockerfile
    command: [proxy, "--listen=0.0.0.0:8080", "--upstream=http://web:80", --slo=500ms, --host=0.0.0.0]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9464:9464"]
    mem_limit: 448m
    # It drains for up to 20 s.
    stop_grace_period: 25s
    depends_on: [web]
