#!/usr/bin/env bash
# Grants the four roles of one installation the least that each needs. It is safe to repeat. See docs/security.md.
#
#   acls.sh PREFIX SCADA BACK_OFFICE WORKER INVOICING ARGUMENT...
#
# The roles are principals, such as User:scada. Each ARGUMENT goes to Kafka's tool, to say how to reach the cluster:
# --bootstrap-server HOST:PORT --command-config FILE. KAFKA_ACLS is the tool's command [default: kafka-acls.sh].
set -euo pipefail

usage() {
  echo "usage: acls.sh PREFIX User:SCADA User:BACK_OFFICE User:WORKER User:INVOICING --bootstrap-server HOST:PORT [ARGUMENT...]" >&2
  exit 2
}
[ $# -gt 5 ] || usage
for principal in "${@:2:4}"; do [[ $principal == [!-]*:?* ]] || usage; done
prefix=$1 scada=$2 back_office=$3 worker=$4 invoicing=$5
read -ra tool <<<"${KAFKA_ACLS:-kafka-acls.sh}"
tool+=("${@:6}")

# allow PRINCIPAL OPERATION RESOURCE... Read and Write each imply Describe.
allow() { "${tool[@]}" --add --allow-principal "$1" --operation "$2" "${@:3}"; }

allow "$scada" Write --topic="$prefix.readings"

allow "$back_office" Write --topic="$prefix".{facts,reference}
# `close --wait` watches the offsets that the workers commit.
allow "$back_office" Describe --group="$prefix.workers"

allow "$worker" Read --topic="$prefix".{readings,facts,reference,changelog} --group="$prefix.workers"
# A worker reads its own outputs to end a transaction that the broker left hanging.
allow "$worker" Read --topic="$prefix".{billing,measurements,signals,rejected}
# A worker writes readings and facts when it forwards a misplaced record.
allow "$worker" Write --topic="$prefix".{readings,facts,changelog,billing,measurements,signals,rejected}
allow "$worker" Write --transactional-id="$prefix.workers." --resource-pattern-type prefixed

# A worker checks the topics' settings. Without this right it warns, and goes on.
allow "$worker" DescribeConfigs --topic="$prefix".{readings,facts,reference,changelog,billing,measurements,signals,rejected}

allow "$invoicing" Read --topic="$prefix.billing"
