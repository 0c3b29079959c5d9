#!/bin/sh
# Gives each service a login and a schema, and no way into another's. Safe to run again.
# The Postgres image runs it on an empty volume. For another server, set PGHOST and PGPASSWORD too.
set -e

for service in resource orchestrator simulator judge gateway channels; do
  variable="$(echo "$service" | tr a-z A-Z)_POSTGRES_PASSWORD"
  password="$(printenv "$variable")" || true
  if [ -z "$password" ]; then
    echo "$variable is not set; \`sparring new-secrets\` makes it" >&2
    exit 1
  fi
  # The password stays off the command line, where other users could read it.
  ROLE_PASSWORD="$password" psql --no-psqlrc --quiet --set ON_ERROR_STOP=1 --set role="$service" \
    --username "${POSTGRES_USER:-postgres}" --dbname "${POSTGRES_DB:-sparring}" <<'SQL'
\getenv password ROLE_PASSWORD
SET client_min_messages = warning;
REVOKE ALL ON SCHEMA public FROM PUBLIC;
SELECT format('CREATE ROLE %I', :'role') WHERE to_regrole(:'role') IS NULL \gexec
ALTER ROLE :"role" LOGIN PASSWORD :'password';
-- A managed server's administrator is no superuser, and gives a schema only to a role that it belongs to.
GRANT :"role" TO CURRENT_USER;
CREATE SCHEMA IF NOT EXISTS :"role" AUTHORIZATION :"role";
SQL
done
