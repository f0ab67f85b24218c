# One receiver, two workers and Redis. Run `merge-preview setup` in this directory first: Compose reads its .env.
#
#   export PRIVATE_KEY="$(cat merge-preview.private-key.pem)"
#   docker compose up --build --detach
#
# The key is passed as a variable because only its owner can read the file, and the containers run as another user.

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  # Longer than the 20 s that a worker takes at most to wind down.
  stop_grace_period: 30s
  depends_on:
    - redis

x-environment: &environment
  APP_ID: ${APP_ID:?run merge-preview setup first}
  PRIVATE_KEY: ${PRIVATE_KEY:?export it from merge-preview.private-key.pem}
  GITHUB_API_URL: ${GITHUB_API_URL:-https://api.github.com}
  REDIS_URL: redis://redis:6379

services:
  receiver:
    <<: *app
    command: ["serve", "--no-worker"]
    environment:
      <<: *environment
      WEBHOOK_SECRET: ${WEBHOOK_SECRET:?run merge-preview setup first}
    ports:
      # For an HTTPS proxy on this host, which should pass on /api/github/webhooks alone.
      - "127.0.0.1:3000:3000"

  worker:
    <<: *app
    command: ["worker"]
    environment: *environment
    deploy:
      replicas: 2
    volumes:
      - cache:/app/cache

  redis:
    image: redis:7
    command: ["redis-server", "--appendonly", "yes", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    volumes:
      - redis:/data

volumes:
  cache:
  redis:
