asyncapi: 3.0.0
info:
  title: meterflow
  version: 0.1.0
  description: |
    Turns heat and gas meter telemetry into exact, explained charges. Operations are the worker's: it receives the inputs
    and sends the outputs. Read the outputs with `isolation.level=read_committed`.

    Addresses have the default prefix, `meterflow`; `--prefix` replaces it. Values are in Avro's single-object encoding,
    or in Confluent's framing with `--schema-registry`. Inputs may also be JSON, where a fact names its `type` as its
    message is named here. Outputs are JSON with `worker --encoding json`.
defaultContentType: application/avro

servers:
  local:
    host: 127.0.0.1:9092
    protocol: kafka
    description: The broker that `make up` starts.

channels:
  readings:
    address: meterflow.readings
    description: Meter readings, in any order. Repeats change nothing. Kept for ever, unless `--readings-days` is set.
    messages:
      reading: {$ref: "#/components/messages/reading"}
  facts:
    address: meterflow.facts
    description: Contracts and other facts about one point. Kept for ever.
    messages:
      contract: {$ref: "#/components/messages/contract"}
      connection: {$ref: "#/components/messages/connection"}
      contract_breach: {$ref: "#/components/messages/contract_breach"}
      curtailment: {$ref: "#/components/messages/curtailment"}
      deviation: {$ref: "#/components/messages/deviation"}
      dispute: {$ref: "#/components/messages/dispute"}
      gas_curtailment: {$ref: "#/components/messages/gas_curtailment"}
      gas_reservation: {$ref: "#/components/messages/gas_reservation"}
      incident: {$ref: "#/components/messages/incident"}
      meter_error: {$ref: "#/components/messages/meter_error"}
      meter_fault: {$ref: "#/components/messages/meter_fault"}
      peak_protocol: {$ref: "#/components/messages/peak_protocol"}
      register_scale: {$ref: "#/components/messages/register_scale"}
      spoiled_medium: {$ref: "#/components/messages/spoiled_medium"}
      substitute_basis: {$ref: "#/components/messages/substitute_basis"}
      supply_break: {$ref: "#/components/messages/supply_break"}
      supply_delay: {$ref: "#/components/messages/supply_delay"}
      supply_fault: {$ref: "#/components/messages/supply_fault"}
      unauthorised_offtake: {$ref: "#/components/messages/unauthorised_offtake"}
      waiver: {$ref: "#/components/messages/waiver"}
  reference:
    address: meterflow.reference
    description: Facts that hold for many points. One partition, so a close cannot overtake a tariff. Kept for ever.
    bindings:
      kafka: {partitions: 1}
    messages:
      tariff: {$ref: "#/components/messages/tariff"}
      price_index: {$ref: "#/components/messages/price_index"}
      terms: {$ref: "#/components/messages/terms"}
      weather: {$ref: "#/components/messages/weather"}
      calorific_value: {$ref: "#/components/messages/calorific_value"}
      close: {$ref: "#/components/messages/close"}
      resettle: {$ref: "#/components/messages/resettle"}
  billing:
    address: meterflow.billing
    description: Each revision of each line, once and in order. Kept for ever.
    messages:
      billing_event: {$ref: "#/components/messages/billing_event"}
  measurements:
    address: meterflow.measurements
    description: Days and months as measured. The last for a point, channel and period stands. Kept for 90 days.
    messages:
      measurement: {$ref: "#/components/messages/measurement"}
  signals:
    address: meterflow.signals
    description: Notices for operators. No amount depends on one. Kept for 90 days.
    messages:
      signal: {$ref: "#/components/messages/signal"}
  rejected:
    address: meterflow.rejected
    description: Inputs that could not be used, each with its cause. Kept for ever.
    messages:
      rejected: {$ref: "#/components/messages/rejected"}
  changelog:
    address: meterflow.changelog
    description: The workers' state. It is internal, so do not read or write it.
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy: [compact]
    messages:
      state:
        summary: A binary key and value of a partition's store.
        contentType: application/octet-stream

operations:
  receiveReadings:
    action: receive
    channel: {$ref: "#/channels/readings"}
  receiveFacts:
    action: receive
    channel: {$ref: "#/channels/facts"}
  receiveReference:
    action: receive
    channel: {$ref: "#/channels/reference"}
  sendBilling:
    action: send
    channel: {$ref: "#/channels/billing"}
  sendMeasurements:
    action: send
    channel: {$ref: "#/channels/measurements"}
  sendSignals:
    action: send
    channel: {$ref: "#/channels/signals"}
  sendRejected:
    action: send
    channel: {$ref: "#/channels/rejected"}
  sendChangelog:
    action: send
    channel: {$ref: "#/channels/changelog"}
  receiveChangelog:
    action: receive
    channel: {$ref: "#/channels/changelog"}

components:
  messageTraits:
    keyedByPoint:
      bindings:
        kafka:
          key: {type: string, description: "The point. An input with another key, or none, is forwarded to its point's partition."}
    keyedByFact:
      bindings:
        kafka:
          key: {type: string, description: "The fact's key. Any other, or none, is accepted too."}
    keyedAsReceived:
      bindings:
        kafka:
          key: {type: string, format: binary, description: The key of the record that was rejected.}
  messages:
    reading:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./reading.avsc}
    contract:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./contract.avsc}
    connection:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./connection.avsc}
    contract_breach:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./contract_breach.avsc}
    curtailment:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./curtailment.avsc}
    deviation:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./deviation.avsc}
    dispute:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./dispute.avsc}
    gas_curtailment:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./gas_curtailment.avsc}
    gas_reservation:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./gas_reservation.avsc}
    incident:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./incident.avsc}
    meter_error:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./meter_error.avsc}
    meter_fault:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./meter_fault.avsc}
    peak_protocol:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./peak_protocol.avsc}
    register_scale:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./register_scale.avsc}
    spoiled_medium:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./spoiled_medium.avsc}
    substitute_basis:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./substitute_basis.avsc}
    supply_break:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./supply_break.avsc}
    supply_delay:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./supply_delay.avsc}
    supply_fault:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./supply_fault.avsc}
    unauthorised_offtake:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./unauthorised_offtake.avsc}
    waiver:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./waiver.avsc}
    tariff:
      traits: [{$ref: "#/components/messageTraits/keyedByFact"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./tariff.avsc}
    price_index:
      traits: [{$ref: "#/components/messageTraits/keyedByFact"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./price_index.avsc}
    terms:
      traits: [{$ref: "#/components/messageTraits/keyedByFact"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./terms.avsc}
    weather:
      traits: [{$ref: "#/components/messageTraits/keyedByFact"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./weather.avsc}
    calorific_value:
      traits: [{$ref: "#/components/messageTraits/keyedByFact"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./calorific_value.avsc}
    close:
      traits: [{$ref: "#/components/messageTraits/keyedByFact"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./close.avsc}
    resettle:
      traits: [{$ref: "#/components/messageTraits/keyedByFact"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./resettle.avsc}
    billing_event:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./billing_event.avsc}
    measurement:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./measurement.avsc}
    signal:
      traits: [{$ref: "#/components/messageTraits/keyedByPoint"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./signal.avsc}
    rejected:
      traits: [{$ref: "#/components/messageTraits/keyedAsReceived"}]
      payload:
        schemaFormat: application/vnd.apache.avro+json;version=1.9.0
        schema: {$ref: ./rejected.avsc}
