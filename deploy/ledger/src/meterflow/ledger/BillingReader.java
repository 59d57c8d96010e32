package meterflow.ledger;

import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Reads the billing topic into a ledger. It joins no group and commits nothing to Kafka. */
final class BillingReader implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(200);
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final Duration TOPIC_CHECK = Duration.ofSeconds(10);

    private final String topic;
    private final Ledger ledger;
    private final Consumer<Booking> onBooked;
    private final BinaryMessageDecoder<GenericRecord> decoder;
    private final Admin admin;
    private final KafkaConsumer<byte[], byte[]> consumer;
    /** The ledger's offsets, as this process last saw them. */
    private final Map<TopicPartition, Long> booked = new HashMap<>();

    BillingReader(Options options, Ledger ledger, Consumer<Booking> onBooked) throws IOException {
        this.topic = options.prefix() + ".billing";
        this.ledger = ledger;
        this.onBooked = onBooked;
        decoder = new BinaryMessageDecoder<>(Avro.MODEL, Avro.schema("billing_event"));
        admin = Admin.create(options.kafka());
        Properties settings = options.kafka();
        settings.put("isolation.level", "read_committed");
        settings.put("enable.auto.commit", "false");
        settings.put("allow.auto.create.topics", "false");
        // Events that have expired unread are an error, never something to skip.
        settings.put("auto.offset.reset", "none");
        settings.putIfAbsent("fetch.max.wait.ms", "100");
        consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    /**
     * Books all that is committed now. Partitions are read one after another, in order: {@code topics grow} moves a
     * point only to a higher one, so its earlier revisions come first.
     */
    List<TopicPartition> sync() throws SQLException, InterruptedException {
        List<TopicPartition> partitions = partitions();
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
        for (TopicPartition partition : partitions) {
            assign(List.of(partition));
            Instant deadline = Instant.now().plus(PATIENCE);
            // The last offsets are transaction markers, which move the position but are no records.
            while (consumer.position(partition) < ends.get(partition)) {
                if (poll()) {
                    deadline = Instant.now().plus(PATIENCE);
                } else if (Instant.now().isAfter(deadline)) {
                    throw new TimeoutException(partition + " cannot be read to its end");
                }
            }
        }
        return partitions;
    }

    /** Goes on until the process is ended, and waits for brokers that are away. */
    void follow() throws SQLException, InterruptedException {
        while (true) {
            try {
                List<TopicPartition> partitions = sync();
                assign(partitions);
                do {
                    Instant until = Instant.now().plus(TOPIC_CHECK);
                    while (Instant.now().isBefore(until)) {
                        poll();
                    }
                } while (partitions().equals(partitions));
            } catch (TimeoutException away) {
                System.err.println("waiting for the brokers: " + away.getMessage());
            }
        }
    }

    private List<TopicPartition> partitions() throws SQLException, InterruptedException {
        TopicDescription description;
        try {
            description = admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic);
        } catch (ExecutionException failure) {
            if (failure.getCause() instanceof TimeoutException away) {
                throw away;
            }
            if (failure.getCause() instanceof UnknownTopicOrPartitionException) {
                throw new Refusal("there is no topic %s; check --prefix, or run `meterflow topics create`", topic);
            }
            throw new Refusal("cannot describe %s: %s", topic, failure.getCause().getMessage());
        }
        ledger.bindTo(topic, description.topicId().toString());
        int count = description.partitions().size();
        return IntStream.range(0, count).mapToObj(number -> new TopicPartition(topic, number)).toList();
    }

    private void assign(List<TopicPartition> partitions) throws SQLException {
        consumer.assign(partitions);
        for (TopicPartition partition : partitions) {
            booked.put(partition, ledger.nextOffset(partition.partition()));
            consumer.seek(partition, booked.get(partition));
        }
    }

    /** True if anything was booked. */
    private boolean poll() throws SQLException {
        ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
        for (TopicPartition partition : records.partitions()) {
            List<ConsumerRecord<byte[], byte[]>> batch = records.records(partition);
            List<Revision> revisions = batch.stream().map(this::decode).toList();
            long next = batch.get(batch.size() - 1).offset() + 1;
            List<Booking> bookings = ledger.book(partition.partition(), booked.get(partition), next, revisions);
            booked.put(partition, next);
            bookings.forEach(onBooked);
        }
        return !records.isEmpty();
    }

    private Revision decode(ConsumerRecord<byte[], byte[]> record) {
        try {
            return Revision.of(decoder.decode(record.value() == null ? new byte[0] : record.value()));
        } catch (IOException | AvroRuntimeException failure) {
            throw new Refusal("offset %d of partition %d is not a billing event in single-object Avro: %s",
                    record.offset(), record.partition(), failure.getMessage());
        }
    }

    @Override
    public void close() {
        consumer.close();
        admin.close();
    }
}
