# A team's site. Its settings come from a file .env beside this one: see docs/operations.md.
name: emweb

x-settings: &settings
  DATABASE_URL: postgres://emweb:${POSTGRES_PASSWORD:?Set it in .env}@database:5432/emweb
  CELERY_BROKER_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@broker:6379/0
  EMWEB_DATA_DIR: ${EMWEB_DATA_DIR:-}
  EMWEB_BIN_DAYS: ${EMWEB_BIN_DAYS:-}
  EMWEB_LOG_FORMAT: ${EMWEB_LOG_FORMAT:-json}
  EMWEB_LOG_LEVEL: ${EMWEB_LOG_LEVEL:-}
  EMWEB_DEBUG: ${EMWEB_DEBUG:-}

x-emweb: &emweb
  build: {context: .., dockerfile: docker/Dockerfile}
  init: true
  restart: unless-stopped
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_healthy}

x-worker: &worker
  <<: *emweb
  environment:
    <<: *settings
    EMWEB_LIMIT_FACTOR: ${EMWEB_LIMIT_FACTOR:-}
  healthcheck:
    test: [CMD, emweb, worker, --check]
    interval: 60s
    start_period: 60s

services:
  web:
    <<: *emweb
    command: [web, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      EMWEB_SECRET_KEY: ${EMWEB_SECRET_KEY:?Set it in .env}
      EMWEB_ORIGIN: ${EMWEB_ORIGIN:?Set it in .env}
      EMWEB_ALLOWED_HOSTS: ${EMWEB_ALLOWED_HOSTS:-}
      EMWEB_RATE_LIMIT: ${EMWEB_RATE_LIMIT:-}
      EMAIL_URL: ${EMAIL_URL:-}
      EMWEB_MAIL_FROM: ${EMWEB_MAIL_FROM:-}
    ports: ["127.0.0.1:8000:8000"]  # For the TLS proxy on this machine.
    volumes: ["backups:/backups"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8000/healthz")
      interval: 15s
      start_period: 120s

  worker:
    <<: *worker
    command: [worker]

  quick-worker:
    <<: *worker
    command: [worker, --queue, quick, --processes, "1"]

  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: emweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, emweb]
      interval: 5s
      start_period: 60s

  # It holds nothing that must be kept, so it has no volume.
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep PONG]
      interval: 5s

volumes:
  backups:
  database:
