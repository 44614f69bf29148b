# POSTGRES_PASSWORD=… PROTOSHIFT_ADMIN_KEYS=… docker compose -p protoshift -f deploy/compose.yaml up --build

x-replica: &replica
  build: ..
  read_only: true
  cap_drop: [ALL]
  # The spool needs a disk: on a tmpfs it would be memory after all.
  volumes: [/tmp]
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    PROTOSHIFT_DATABASE_URL: postgres://protoshift@database/protoshift
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    PROTOSHIFT_ADMIN_KEYS: ${PROTOSHIFT_ADMIN_KEYS:?choose a key for storing schemas}
    PROTOSHIFT_API_KEYS: ${PROTOSHIFT_API_KEYS:-}
    PROTOSHIFT_TRUST_PROXY: "1"
  depends_on:
    database: { condition: service_healthy }

services:
  gateway:
    image: nginx:stable-alpine
    ports: ["8080:8080"]
    volumes: ["./nginx.conf:/etc/nginx/nginx.conf:ro"]
    restart: unless-stopped
    depends_on:
      # nginx looks the replicas' addresses up only as it starts, so restart it after replacing one.
      replica-1: { condition: service_healthy }
      replica-2: { condition: service_healthy }

  replica-1: *replica
  replica-2: *replica

  database:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: protoshift
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=protoshift"]
      interval: 5s

volumes:
  database:
