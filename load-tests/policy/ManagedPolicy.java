package meterflow.policy;

import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Refuses what managed clusters refuse, for topics whose names start with "managed". */
public final class ManagedPolicy implements CreateTopicPolicy {
    private static final long MOST_MESSAGE_BYTES = 8 * 1024 * 1024;
    private static final Set<String> FIXED =
            Set.of("min.insync.replicas", "unclean.leader.election.enable", "segment.bytes", "segment.ms");

    @Override
    public void validate(RequestMetadata request) {
        if (!request.topic().startsWith("managed")) {
            return;
        }
        for (Map.Entry<String, String> setting : request.configs().entrySet()) {
            String key = setting.getKey();
            boolean isTooLarge =
                    "max.message.bytes".equals(key) && Long.parseLong(setting.getValue()) > MOST_MESSAGE_BYTES;
            if (isTooLarge || FIXED.contains(key)) {
                throw new PolicyViolationException("this cluster does not allow " + setting);
            }
        }
    }

    @Override
    public void configure(Map<String, ?> settings) {
        // It has none.
    }

    @Override
    public void close() {
        // It holds nothing.
    }
}
