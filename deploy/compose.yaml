# A shared deployment. NOT RUN: it has never been tried with Docker.
#
# Set POSTGRES_PASSWORD (letters and digits) and QUAKEGRID_TOKEN in the environment, and put your
# studies in deploy/studies. Then:
#
#   docker compose up --detach --build
#   docker compose run --rm service run /studies/my.toml --out /studies/out --scheduler tcp://scheduler:8786
#
# Dask runs any code that it is sent, so its ports are not published.
x-quakegrid: &quakegrid
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: unless-stopped

services:
  database:
    image: postgis/postgis:17-3.5
    restart: unless-stopped
    environment:
      POSTGRES_USER: quakegrid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck: { test: "pg_isready --host 127.0.0.1", interval: 5s, retries: 20 }

  service:
    <<: *quakegrid
    command: serve --host 0.0.0.0
    environment:
      QUAKEGRID_DATABASE_URL: postgresql://quakegrid:${POSTGRES_PASSWORD}@database/quakegrid
      QUAKEGRID_TOKEN: ${QUAKEGRID_TOKEN:?set it}
    # For a proxy with TLS on this machine.
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["./studies:/studies"]
    depends_on:
      database: { condition: service_healthy }

  scheduler:
    <<: *quakegrid
    entrypoint: dask scheduler --no-dashboard

  worker:
    <<: *quakegrid
    entrypoint: dask worker tcp://scheduler:8786
    deploy: { replicas: 2 }

volumes:
  database:
