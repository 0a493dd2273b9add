# The dashboard, a worker and Redis: `docker compose up --build`. More workers: add `--scale worker=3`.
x-tbdash: &tbdash
  build: .
  restart: unless-stopped
  depends_on: [redis]
  environment:
    TBDASH_REDIS_URL: redis://redis:6379/0
    TBDASH_DATA_DIR: /home/tbdash/data
    TBDASH_PASSWORD: ${TBDASH_PASSWORD:-}
  # For WHO's data. A new volume takes the owner of the folder that it covers, so this is the user's home.
  volumes: [data:/home/tbdash]

services:
  web:
    <<: *tbdash
    ports: ["8050:8050"]

  worker:
    <<: *tbdash
    command: [worker]
    healthcheck:
      disable: true # The image's check asks a web server.

  # Not published: only these containers reach it. It holds nothing that cannot be computed again.
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    mem_limit: 768m

volumes:
  data:
