name: cohortgate

services:
  cohortgate:
    build: .
    depends_on:
      database:
        condition: service_healthy
    volumes:
      - home:/var/lib/cohortgate
    environment:
      COHORTGATE_DATABASE_URL: postgresql://cohortgate@database/cohortgate
      COHORTGATE_HTTPS: ${COHORTGATE_HTTPS:-}
      COHORTGATE_PROXIES: ${COHORTGATE_PROXIES:-}
      COHORTGATE_SECRET_KEY: ${COHORTGATE_SECRET_KEY:?set it in .env}
      COHORTGATE_TRUSTED_HOSTS: ${COHORTGATE_TRUSTED_HOSTS:-}
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    # For a TLS proxy on this machine. Nothing else can reach the port.
    ports:
      - '127.0.0.1:8050:8050'
    restart: unless-stopped
    cap_drop:
      - ALL
    read_only: true
    security_opt:
      - no-new-privileges:true
    stop_grace_period: 40s
    tmpfs:
      - /tmp

  database:
    image: postgres:15.14-bookworm
    volumes:
      - database:/var/lib/postgresql/data
    environment:
      POSTGRES_DB: cohortgate
      POSTGRES_INITDB_ARGS: --data-checksums
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_USER: cohortgate
    restart: unless-stopped
    healthcheck:
      # Over TCP, which the temporary server of a first start does not listen on.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=cohortgate]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  database:
  home:
