#!/usr/bin/env bash
# Runs Apache Kafka on loopback from its jars, with no container. Each node is broker and controller in one.
#
#   kafka.sh start DIR [NODES [PORT]]   start a new cluster in DIR, and print its bootstrap servers
#   kafka.sh node DIR N                 start node N again; its process id is in DIR/N/pid
#   kafka.sh stop DIR
#   kafka.sh tool CLASS ARGUMENT...     run one of Kafka's tools, such as org.apache.kafka.tools.ConsoleProducer
#   kafka.sh jars                       fetch the jars, and print their folder
#
# KAFKA_PROPERTIES names a file with more broker settings, and KAFKA_FORMAT has more arguments for formatting.
# In that file, @PORT@ and @CONTROLLER_PORT@ are the node's ports, and @EXTRA_PORT@ and @PROXY_PORT@ two free ones.
# KAFKA_CLASSES is a folder with more classes, such as a policy.
# KAFKA_OWNER is a process id: the cluster stops when that process ends.
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/common.sh"

jars=$(maven_jars "$ROOT/deploy/kafka")
java=(java -cp "$jars/*${KAFKA_CLASSES:+:$KAFKA_CLASSES}" -XX:+UseSerialGC)

format() {
  local dir=$1 nodes=$2 first_port=${3:-} node voters="" ports
  read -ra ports < <(free_ports $((4 * nodes)))
  for ((node = 0; node < nodes; node++)); do
    [ -z "$first_port" ] || ports[node]=$((first_port + node))
    voters+="${voters:+,}$node@127.0.0.1:${ports[nodes + node]}"
  done
  local cluster arguments
  cluster=$(head -c 16 /dev/urandom | base64 | tr '+/' 'AB' | cut -c1-21)A
  read -ra arguments <<<"${KAFKA_FORMAT:-}"
  for ((node = 0; node < nodes; node++)); do
    mkdir -p "$dir/$node"
    echo "${ports[node]}" >"$dir/$node/port"
    {
      cat <<PROPERTIES
process.roles=broker,controller
node.id=$node
controller.quorum.voters=$voters
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:${ports[node]},CONTROLLER://127.0.0.1:${ports[nodes + node]}
log.dirs=$dir/$node/data
auto.create.topics.enable=false
offsets.topic.num.partitions=1
offsets.topic.replication.factor=$nodes
transaction.state.log.num.partitions=1
transaction.state.log.replication.factor=$nodes
transaction.state.log.min.isr=$((nodes / 2 + 1))
share.coordinator.state.topic.replication.factor=$nodes
group.initial.rebalance.delay.ms=0
log.cleaner.dedupe.buffer.size=16777216
log.cleaner.backoff.ms=1000
log.index.size.max.bytes=1048576
PROPERTIES
      [ -z "${KAFKA_PROPERTIES:-}" ] ||
        sed -e "s/@PORT@/${ports[node]}/g; s/@CONTROLLER_PORT@/${ports[nodes + node]}/g" \
          -e "s/@EXTRA_PORT@/${ports[2 * nodes + node]}/g; s/@PROXY_PORT@/${ports[3 * nodes + node]}/g" "$KAFKA_PROPERTIES"
    } >"$dir/$node/server.properties"
    "${java[@]}" -XX:TieredStopAtLevel=1 kafka.tools.StorageTool format -t "$cluster" -c "$dir/$node/server.properties" "${arguments[@]}" \
      >"$dir/$node/log" 2>&1 || die "cannot format Kafka's folder: $(tail -n 3 "$dir/$node/log")"
  done
}

launch() {
  local home=$1/$2
  setsid "${java[@]}" -Xms256m -Xmx1g -Dorg.slf4j.simpleLogger.showDateTime=true kafka.Kafka "$home/server.properties" >"$home/log" 2>&1 </dev/null &
  echo $! >"$home/pid"
}

await() {
  local home=$1/$2 tries
  for ((tries = 0; tries < 1200; tries++)); do
    ! grep -q 'Kafka Server started' "$home/log" || return 0
    kill -0 "$(cat "$home/pid")" 2>/dev/null || break
    sleep 0.1
  done
  "$0" stop "$1"
  die "Kafka did not start. From $home/log: $(grep -E 'ERROR|Exception' "$home/log" | tail -n 3)"
}

case ${1:-} in
  start)
    mkdir -p "$2"
    dir=$(cd "$2" && pwd) nodes=${3:-1}
    format "$dir" "$nodes" "${4:-}"
    for ((node = 0; node < nodes; node++)); do launch "$dir" "$node"; done
    if [ -n "${KAFKA_OWNER:-}" ]; then
      # shellcheck disable=SC2016
      setsid bash -c 'while kill -0 "$1" && [ -d "$3" ]; do sleep 0.5; done; "$2" stop "$3"; rm -rf "$3"' - "$KAFKA_OWNER" "$0" "$dir" >/dev/null 2>&1 </dev/null &
    fi
    for ((node = 0; node < nodes; node++)); do await "$dir" "$node"; done
    sed 's/^/127.0.0.1:/' "$dir"/*/port | paste -sd, -
    ;;
  node) launch "$2" "$3" ;;
  stop) for file in "$2"/*/pid; do stop_process "$file" kafka.Kafka KILL; done ;;
  tool) exec "${java[@]}" -XX:TieredStopAtLevel=1 -Dorg.slf4j.simpleLogger.defaultLogLevel=error "${@:2}" ;;
  jars) echo "$jars" ;;
  *) die "usage: kafka.sh start|node|stop|tool|jars; see the top of $0" ;;
esac
