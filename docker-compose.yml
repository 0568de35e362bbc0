# A whole cluster on one machine, without TLS or tokens, so its ports are published on loopback only.
#
#   mvn -Dquick -DskipTests package
#   docker compose up -d --build
#   docker compose up -d --no-recreate --scale compaction-server=3

x-environment: &environment
  SINTER_ZOOKEEPER_CONNECT: zookeeper:2181
  SINTER_SECURITY_ALLOW_INSECURE: "true"
  SINTER_PORT: "7400"

x-server: &server
  image: sinter:local
  pull_policy: never
  environment: *environment
  volumes:
    - data:/var/lib/sinter/data
  depends_on:
    zookeeper:
      condition: service_healthy
  # A drained server exits with status 0, and should stay down.
  restart: on-failure
  # SIGTERM makes a server hand on its regions or slices, for up to drain.timeout.
  stop_grace_period: 130s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  zookeeper:
    <<: *server
    build:
      context: .
      args: [BASE_IMAGE]
    command: zookeeper
    environment:
      <<: *environment
      SINTER_PORT: "2181"
    volumes:
      - zookeeper:/var/lib/sinter/zookeeper
    depends_on: {}
    mem_limit: 512m

  coordinator-1:
    <<: *server
    command: coordinator
    ports: ["127.0.0.1:7400:7400", "127.0.0.1:7401:7401"]
    mem_limit: 768m

  coordinator-2:
    <<: *server
    command: coordinator
    ports: ["127.0.0.1:7402:7400", "127.0.0.1:7403:7401"]
    mem_limit: 768m

  # Heap and cache sizes follow mem_limit.
  region-server:
    <<: *server
    command: region-server
    mem_limit: 2g
    deploy:
      replicas: 2

  compaction-server:
    <<: *server
    command: compaction-server
    mem_limit: 1g

volumes:
  data:
  zookeeper:
