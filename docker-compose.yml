# Put POSTGRES_PASSWORD, and any LOTBOOK_ settings, into a file named .env. See docs/compose.md.
x-lotbook: &lotbook
  build: .
  restart: unless-stopped
  volumes:
    - home:/data
    - backups:/backups
    - ./config:/config:ro
  environment:
    DATABASE_URL: postgres://lotbook@db/lotbook
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    LOTBOOK_SECRET_KEY: ${LOTBOOK_SECRET_KEY:-}
    LOTBOOK_DEMO: ${LOTBOOK_DEMO:-}
    LOTBOOK_DEBUG: ${LOTBOOK_DEBUG:-}
    LOTBOOK_URL: ${LOTBOOK_URL:-}
    LOTBOOK_TRUSTED_PROXY: ${LOTBOOK_TRUSTED_PROXY:-}
    LOTBOOK_ALLOWED_HOSTS: ${LOTBOOK_ALLOWED_HOSTS:-}
    LOTBOOK_MAIL_URL: ${LOTBOOK_MAIL_URL:-}
    LOTBOOK_OIDC_ISSUER: ${LOTBOOK_OIDC_ISSUER:-}
    LOTBOOK_OIDC_CLIENT_ID: ${LOTBOOK_OIDC_CLIENT_ID:-}
    LOTBOOK_OIDC_CLIENT_SECRET: ${LOTBOOK_OIDC_CLIENT_SECRET:-}
    LOTBOOK_OIDC_VIEWERS: ${LOTBOOK_OIDC_VIEWERS:-}
    LOTBOOK_OIDC_TECHNICIANS: ${LOTBOOK_OIDC_TECHNICIANS:-}
    LOTBOOK_OIDC_ENGINEERS: ${LOTBOOK_OIDC_ENGINEERS:-}
    LOTBOOK_OIDC_ADMINISTRATORS: ${LOTBOOK_OIDC_ADMINISTRATORS:-}
    LOTBOOK_OIDC_GROUPS_CLAIM: ${LOTBOOK_OIDC_GROUPS_CLAIM:-}
    LOTBOOK_OIDC_SCOPES: ${LOTBOOK_OIDC_SCOPES:-}
    LOTBOOK_PASSWORD_RESET: ${LOTBOOK_PASSWORD_RESET:-}
    LOTBOOK_MAIL_FROM: ${LOTBOOK_MAIL_FROM:-}
    LOTBOOK_SIGNING_CERTIFICATE: ${LOTBOOK_SIGNING_CERTIFICATE:-}
    LOTBOOK_SIGNING_PASSWORD: ${LOTBOOK_SIGNING_PASSWORD:-}
    LOTBOOK_BACKUP_FOLDER: ${LOTBOOK_BACKUP_FOLDER:-}
    LOTBOOK_BACKUP_KEEP: ${LOTBOOK_BACKUP_KEEP:-}
    LOTBOOK_BACKUP_AT: ${LOTBOOK_BACKUP_AT:-}
    LOTBOOK_TIME_ZONE: ${LOTBOOK_TIME_ZONE:-}

services:
  db:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: lotbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "lotbook"]
      interval: 5s
      retries: 20

  web:
    <<: *lotbook
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      db:
        condition: service_healthy

  remind:
    <<: *lotbook
    # It sends once a day; trying every hour also retries after a mail server's fault.
    command: ["sh", "-c", "while true; do lotbook remind; sleep 3600; done"]
    init: true
    healthcheck:
      disable: true
    depends_on:
      web:
        condition: service_healthy

volumes:
  backups:
  database:
  home:
